import { type Applied, type Planned, unacceptedFindings, withAcceptance } from '../results/record.js'
import { setStatuses } from '../github/badges.js'
import type { PullRequest } from '../github/pull-requests.js'
import { storedOnOpenPulls } from '../github/record-store.js'
import { commitStatuses } from '../report/checks.js'
import { blockingKeys } from '../risks/finding.js'
import { planPrepared, prepare, standalone } from '../engine/plan.js'
import type { Outcome } from '../engine/outcome.js'
import { type Checkout, checkOutPullRequest, currentCheckout, openPullRequest } from './checkout.js'
import { bestEffort, type Job, storeOf, wantedBy } from './workflow-step.js'
import { lookForUnmergedApplies, publishingFailure, publishPlan } from './publish.js'
import { adoptWorkflowInputs } from './workflow-inputs.js'

/** What a planning command works on. */
export interface Target extends Checkout {
  pull?: PullRequest
  /** The commit that the plan id covers. */
  head: string
  applied?: Applied
}

export async function openTarget(job: Job): Promise<Target> {
  const number = job.request.pullRequest
  if (number === undefined) {
    const checkout = await currentCheckout(job)
    return { ...checkout, head: checkout.commit }
  }
  const pull = await openPullRequest(job, number)
  const checkout = await checkOutPullRequest(job, pull)
  const stored = await bestEffort(job, storeOf(job, number).read())
  await adoptWorkflowInputs(job, pull, checkout, stored?.record)
  return { ...checkout, pull, head: pull.head, applied: stored }
}

export async function plan(job: Job): Promise<Outcome> {
  const target = await openTarget(job)
  const planned = await publishingFailure(job, target.pull, async () => {
    const prepared = await prepare(job.host, { ...wantedBy(job), base: target.base, applied: target.applied })
    const { unmerged, notes } = await lookForUnmergedApplies(
      job,
      target.pull?.number ?? job.event.mergeGroup?.pullRequest,
    )
    return (
      await planPrepared(
        job.host,
        { ...prepared, notes: [...prepared.notes, ...notes] },
        { head: target.head, unmerged },
      )
    ).planned
  })
  return deliverPlan(job, target, planned)
}

export async function deliverPlan(job: Job, { pull }: Target, planned: Planned): Promise<Outcome> {
  if (pull) return publishPlan(job, pull, planned)
  const outcome = standalone(planned)
  return job.event.mergeGroup ? reportToMergeQueue(job, outcome) : outcome
}

/** The queue's commit needs the statuses too. It holds the pull requests ahead of this one, and what they accepted. */
async function reportToMergeQueue(job: Job, outcome: Outcome): Promise<Outcome> {
  const open = (await bestEffort(job, storedOnOpenPulls(job.api, job.key))) ?? []
  const own = open.find(({ number }) => number === job.event.mergeGroup?.pullRequest)?.record?.entries ?? []
  const undecided = new Set(own.flatMap((entry) => unacceptedFindings(entry).map(({ key }) => entry.state + key)))
  const decided = new Set(
    open
      .flatMap(({ record }) => record?.entries ?? [])
      .flatMap(({ state, accepted = [] }) => accepted.map((key) => state + key)),
  )
  const accepted = outcome.record.entries.filter(({ state, findings }) =>
    blockingKeys(findings).every((key) => decided.has(state + key) && !undecided.has(state + key)),
  )
  const record = withAcceptance(
    outcome.record,
    accepted.map(({ id }) => id),
  )
  await setStatuses(job.api, job.event.sha, commitStatuses(record, job.inputs.name, true), job.event.runUrl)
  return { ...outcome, record, route: 'none' }
}
