import { messageOf } from '../../common/errors.js'
import { ids } from '../../common/lists.js'
import { type Outcome, plan, prepare, type Prepared, standalone } from '../../engine/index.js'
import { setStatuses } from '../../github/badges.js'
import type { PullRequest } from '../../github/pull-requests.js'
import { storedOnPulls } from '../../github/record-store.js'
import { commitStatuses } from '../../report/checks.js'
import { type Applied, type Planned, unacceptedFindings, withAcceptance } from '../../results/record.js'
import { blockingKeys } from '../../risks/finding.js'
import type { MissedCheck } from '../../risks/rules/beyond-plan/not-checked.js'
import { missingAccess } from '../gates/access.js'
import { type Checkout, checkOutPullRequest, currentCheckout, openPullRequest } from '../gates/checkout.js'
import { outsideRisks } from '../gates/outside-risks.js'
import { refuseSuperseded } from '../gates/superseded.js'
import { publishingFailure, publishPlan } from '../publish/publish.js'
import { adoptWorkflowInputs } from '../workflow-inputs.js'
import { bestEffort, storeOf, wantedBy, type WorkflowStep } from '../workflow-step.js'

/** What a planning command works on. */
export interface Target extends Checkout {
  pull?: PullRequest
  /** The commit that the plan id covers. */
  head: string
  applied?: Applied
  missedCheck?: MissedCheck
}

export async function openTarget(step: WorkflowStep): Promise<Target> {
  const number = step.request.pullRequest
  if (number === undefined) {
    const checkout = await currentCheckout(step)
    return { ...checkout, head: checkout.commit }
  }
  const pull = await openPullRequest(step, number)
  const checkout = await checkOutPullRequest(step, pull)
  const stored = await storeOf(step, number).read().catch(messageOf)
  const isRead = typeof stored !== 'string'
  await adoptWorkflowInputs(step, pull, checkout, isRead ? stored.record : undefined)
  if (isRead) return { ...checkout, pull, head: pull.head, applied: stored }
  const missedCheck = { check: 'what this pull request has applied so far', cause: stored, fix: 'Plan again.' }
  return { ...checkout, pull, head: pull.head, missedCheck }
}

/** A plan of code that the base branch has overtaken would show the newer changes being undone. */
export async function prepareTarget(step: WorkflowStep, target: Target, lenient = false): Promise<Prepared> {
  const prepared = await prepare(step.runtime, { ...wantedBy(step), ...target }, lenient)
  if (target.pull) await refuseSuperseded(step, target.pull, prepared)
  return prepared
}

export async function planCommand(step: WorkflowStep): Promise<Outcome> {
  const target = await openTarget(step)
  const planned = await publishingFailure(step, target.pull, async () => {
    const prepared = await prepareTarget(step, target)
    const context = { head: target.head, replace: step.request.replace, outside: await outsideRisks(step, target.pull) }
    return plan(step.runtime, prepared, context, await missingAccess(step, target.pull?.author))
  })
  return deliverPlan(step, target, planned)
}

export async function deliverPlan(step: WorkflowStep, { pull }: Target, planned: Planned): Promise<Outcome> {
  if (pull) return publishPlan(step, pull, planned)
  const outcome = standalone(planned)
  return step.event.mergeGroup ? reportToMergeQueue(step, outcome) : outcome
}

/** The queue's commit needs the statuses too. It holds the pull requests ahead of this one, and what they accepted. */
async function reportToMergeQueue(step: WorkflowStep, outcome: Outcome): Promise<Outcome> {
  const open = (await bestEffort(step, storedOnPulls(step.api, step.key, 'OPEN'))) ?? []
  const own = open.find(({ number }) => number === step.event.mergeGroup?.pullRequest)?.record?.entries ?? []
  const undecided = new Set(own.flatMap((entry) => unacceptedFindings(entry).map(({ key }) => entry.state + key)))
  const decided = new Set(
    open
      .flatMap(({ record }) => record?.entries ?? [])
      .flatMap(({ state, accepted = [] }) => accepted.map((key) => state + key)),
  )
  const accepted = outcome.record.entries.filter(({ state, findings }) =>
    blockingKeys(findings).every((key) => decided.has(state + key) && !undecided.has(state + key)),
  )
  const record = withAcceptance(outcome.record, ids(accepted))
  await setStatuses(step.api, step.event.sha, commitStatuses(record, step.inputs.name, true), step.event.runUrl)
  return { ...outcome, record, route: 'none' }
}
