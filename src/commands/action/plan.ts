import { type Planned, withAcceptance } from '../../approval/record.js'
import { setStatuses } from '../../github/badges.js'
import type { PullRequest } from '../../github/pull-requests.js'
import { commitStatuses } from '../../report/checks.js'
import { planPrepared, prepare, standalone } from '../plan.js'
import type { Outcome } from '../steps/outcome.js'
import { type Checkout, checkOutPullRequest, currentCheckout, openPullRequest } from './checkout.js'
import { bestEffort, type Job, storeOf, wantedBy } from './job.js'
import { lookForUnmergedApplies, publishingFailure, publishPlan } from './publish.js'

/** What a planning command works on. */
export interface Target extends Checkout {
  pull?: PullRequest
  /** The commit that the plan id covers. */
  head: string
}

export async function openTarget(job: Job): Promise<Target> {
  const number = job.request.pullRequest
  const pull = number === undefined ? undefined : await openPullRequest(job, number)
  const checkout = pull ? await checkOutPullRequest(job, pull) : await currentCheckout(job)
  return { ...checkout, pull, head: pull?.head ?? checkout.commit }
}

export async function plan(job: Job): Promise<Outcome> {
  const target = await openTarget(job)
  const planned = await publishingFailure(job, target.pull, async () => {
    const prepared = await prepare(job.host, { ...wantedBy(job), base: target.base })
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

/** The queue's commit needs the statuses too. A risk counts as accepted if the pull request accepted that very plan. */
async function reportToMergeQueue(job: Job, outcome: Outcome): Promise<Outcome> {
  const number = job.event.mergeGroup?.pullRequest
  const stored = number === undefined ? undefined : (await bestEffort(job, storeOf(job, number).read()))?.record
  const reviewed = new Map(stored?.entries.map((entry) => [entry.id, entry]))
  const accepted = outcome.record.entries.filter(({ id, status, fingerprint, findings }) => {
    const entry = reviewed.get(id)
    const isSamePlan = entry?.fingerprint === fingerprint || status === 'unchanged'
    return isSamePlan && findings.every(({ level, key }) => level !== 'blocking' || entry?.accepted?.includes(key))
  })
  const record = withAcceptance(
    outcome.record,
    accepted.map(({ id }) => id),
  )
  await setStatuses(job.api, job.event.sha, commitStatuses(record, job.inputs.name, true), job.event.runUrl)
  return { ...outcome, record, route: 'none' }
}
