import { type Command, commandText } from '../approval/command.js'
import { capitalised, code, plural, shortId } from '../common/words.js'
import { type Entry, isOnlyRetiring, isUnfinished, type PlanRecord, unacceptedFindings } from '../results/record.js'
import { hasError, hasWorkLeft } from '../results/result.js'
import { BY_COMMENT, type Dispatch, type Triggers } from './triggers.js'

/** How a plan comes to be applied. */
export type Route = 'comment' | 'merge' | 'merged' | 'plan-id' | 'none'

export interface Situation {
  route: Route
  needsApproval: boolean
  /** Without them, the workflow is taken to obey comments. */
  triggers?: Triggers
  /** The comment that this run answers. */
  command?: Command
  /** The job has its own `locations`, so later jobs may apply the others. */
  isPartOfRollout?: boolean
}

/** A location that failed and still has a plan can simply be tried again. */
export const needsNewPlan = (entry: Entry): boolean =>
  (entry.status === 'failed' && !entry.fingerprint) || hasError(entry)

/** Part of its plan was applied, and what remains has not been planned. */
export function hasStalePlan({ partialApply, isReplanned }: Entry): boolean {
  return (partialApply?.done.total ?? 0) > 0 && !isReplanned
}

/** What to say once every plan is applied or empty. */
export function allApplied({ entries }: PlanRecord): string {
  const partial = entries.filter(({ isPartial }) => isPartial).length
  return partial > 0
    ? `the plan covers only part of ${plural(partial, 'location')}, as with -target, so the rest was not checked`
    : 'nothing is left to apply'
}

const hasRisks = ({ entries }: PlanRecord): boolean => entries.some((entry) => unacceptedFindings(entry).length > 0)
const comment = (command: string): string => `comment ${code(`/terraform ${command}`)}`
const inTurn = (...steps: (string | false)[]): string => steps.filter(Boolean).join(', then ')
const sentence = (text: string): string => `${capitalised(text)}.`

/** Names only what the repository's workflows react to. */
export function nextStep(record: PlanRecord, situation: Situation): string {
  const { entries, rollout } = record
  const { route } = situation
  if (rollout?.isRunning || route === 'none') return ''
  if (record.isCheck) return afterCheck(record, situation)
  const plan = howToPlan(situation)
  const replan = route === 'comment' || route === 'merge' ? `push or ${plan}` : plan
  if (record.failure !== undefined || entries.some(needsNewPlan)) return `Fix what failed, then ${replan}.`

  const left = entries.filter(isUnfinished)
  const fix = `Fix what blocks this, then ${route === 'merged' ? 'merge that' : replan}.`
  if (left.length === 0) {
    if (record.unplanned.length > 0 && route !== 'plan-id') return sentence(`${plan} to plan the rest`)
    if (!hasRisks(record)) return sentence(allApplied(record))
    if (route === 'plan-id') return `${sentence(allApplied(record))} The risks above stand.`
    return `${fix} To accept the risk instead, ${howToAccept(record, situation)}.`
  }

  const hasFailed = left.some(({ status }) => status === 'failed')
  const isStale = route !== 'plan-id' && left.some(hasStalePlan)
  const steps = inTurn(isStale && plan, ...stepsToApply(record, situation, isStale))
  if (hasRisks(record))
    return isOnlyRetiring(record) && !hasFailed
      ? `To accept the retirement, ${steps}.`
      : `${fix} To accept the risk instead, ${steps}.`
  if (!rollout) return route === 'comment' ? sentence(steps) : `To apply this, ${steps}.`
  if (hasFailed) return `Fix the cause. To continue, ${steps}.`
  const isHandedOn =
    situation.isPartOfRollout && left.every(({ status, isReplanned }) => status === 'changes' && !isReplanned)
  return isHandedOn && route !== 'plan-id'
    ? `Later jobs of this run may apply the rest. If it ends before that, ${steps}.`
    : `To continue, ${steps}.`
}

function afterCheck(record: PlanRecord, { triggers = BY_COMMENT }: Situation): string {
  const accept = triggers.acceptByComment
    ? `To accept the risk instead, ${comment(`accept ${shortId(record.planId)}`)}. `
    : ''
  const fix = record.entries.some(({ status }) => status === 'failed')
    ? 'Fix what failed, then push. '
    : hasRisks(record) && `Fix what blocks this, then push. ${accept}`
  return `${fix || ''}These plans were only checked: tf-regions never applies them.`
}

function stepsToApply(record: PlanRecord, situation: Situation, isStale: boolean): (string | false)[] {
  const { route, needsApproval, triggers = BY_COMMENT } = situation
  const isNew = isStale || record.entries.some((entry) => entry.isReplanned && hasWorkLeft(entry))
  const apply = howToApply(record, situation, isStale)
  if (route === 'plan-id') return [apply]
  if (route === 'merge')
    return [needsApproval && 'approve', hasRisks(record) && howToAccept(record, situation), 'merge']
  if (route === 'comment')
    return [needsApproval && (record.rollout ? isNew && 'approve the new plan' : 'approve'), apply]
  // Reviews are closed, so an approver's `accept` stands in for one.
  if (!triggers.applyByComment) return [apply]
  const accept = comment(`accept ${isStale ? 'PLAN_ID' : shortId(record.planId)}`)
  const needsAcceptance = hasRisks(record) || (needsApproval && (isNew || !record.rollout))
  return [needsAcceptance && `have an approver ${accept}`, apply]
}

/** `isStale` means that the plan id is yet to come. */
export function howToApply(record: PlanRecord, { route, triggers = BY_COMMENT }: Situation, isStale = false): string {
  const { dispatch, gatedJob } = triggers
  const id = isStale ? 'PLAN_ID' : route === 'plan-id' ? record.planId : shortId(record.planId)
  const acceptance = hasRisks(record) ? id : undefined
  if (route === 'comment' || route === 'merged') {
    if (triggers.applyByComment) return comment(`apply${acceptance && route === 'comment' ? ` --accept ${id}` : ''}`)
    if (route === 'comment' && dispatch?.inputs['pull-request'])
      return run(dispatch, { 'pull-request': dispatch.pullRequest, 'plan-id': id, 'accept-risks': acceptance })
    if (route === 'comment' && gatedJob) return 'merge'
    // The branch has a plan id of its own.
    const onBranch = `${run(dispatch, {})} on the default branch, and do as its summary says`
    return route === 'comment' ? inTurn('merge', onBranch) : onBranch
  }
  if (gatedJob === undefined)
    return run(dispatch, { 'plan-id': id, 'accept-risks': acceptance, locations: triggers.locations })
  return record.rollout || acceptance || triggers.isApplying
    ? run(dispatch, { 'accept-risks': acceptance })
    : `approve the job ${code(gatedJob)} of this run`
}

function howToAccept(record: PlanRecord, situation: Situation): string {
  const { triggers = BY_COMMENT } = situation
  if (triggers.acceptByComment) return comment(`accept ${shortId(record.planId)}`)
  return howToApply(record, { ...situation, route: 'comment' })
}

/** Ends a refusal with how to ask for what it needs. */
export function remedyText(remedy: 'plan' | 'accept' | undefined, situation: Situation, record?: PlanRecord): string {
  if (remedy !== 'accept' || !record) return remedy ? `For a new plan, ${howToPlan(situation)}.` : ''
  // The same selectors again, since a command without them would apply more than was asked for.
  const again = situation.command && commandText({ ...situation.command, acceptRisks: shortId(record.planId) })
  return `If that is what you want, ${again ? `comment ${code(again)}` : howToApply(record, situation)}.`
}

function howToPlan({ route, triggers = BY_COMMENT }: Situation): string {
  if (route === 'plan-id') return 'plan again'
  if (triggers.planByComment) return comment('plan')
  const { dispatch } = triggers
  return dispatch?.inputs['pull-request'] && dispatch.plansWithoutId
    ? run(dispatch, { 'pull-request': dispatch.pullRequest })
    : 'run the plan job again'
}

/** A manual run, with the values under the names that the workflow gives its inputs. */
function run(dispatch: Dispatch | undefined, values: Record<string, string | undefined>): string {
  const given = Object.entries(values).flatMap(([input, value]) => {
    const name = dispatch ? dispatch.inputs[input] : input
    return value && name ? code(`${name}: ${value}`) : []
  })
  const what = dispatch ? `the workflow${dispatch.file ? ` ${code(dispatch.file)}` : ''}` : '`apply`'
  return `run ${what}${given.length > 0 ? ` with ${given.join(' and ')}` : ''}`
}
