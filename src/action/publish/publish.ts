import { unmatchedLines } from '../../approval/policy.js'
import { messageOf, Refusal } from '../../common/errors.js'
import { code, shortCommit } from '../../common/words.js'
import { type Outcome, planFailure, safeMessage } from '../../engine/index.js'
import { ApiError } from '../../github/api.js'
import { setLabel, setStatuses } from '../../github/badges.js'
import { getPullRequest, type PullRequest } from '../../github/pull-requests.js'
import { commitStatuses, labelPrefix, worstFindingLabel } from '../../report/checks.js'
import { renderComment } from '../../report/comment.js'
import type { Route } from '../../report/next-step.js'
import { type Planned, type PlanRecord, withApplied, withFailure, withPlan } from '../../results/record.js'
import { approvalsToShow } from '../gates/approvals.js'
import { fail } from '../runner.js'
import { workflowInputsFor } from '../workflow-inputs.js'
import { bestEffort, DEFAULT_KEY, displayName, documentOptions, storeOf, type WorkflowStep } from '../workflow-step.js'

/** A run that was killed never takes itself off the list. */
const MOST_UNFINISHED_RUNS = 10

export interface Published {
  record: PlanRecord
  url: string
}

export function routeOf({ inputs }: WorkflowStep, pull: PullRequest): Route {
  if (pull.mergedAt !== undefined) return 'merged'
  return inputs.applyAfterMerge ? 'merge' : 'comment'
}

/** The trusted record, or a refusal that says why there is none. This is gate 2. */
export async function requireRecord(step: WorkflowStep, pull: PullRequest): Promise<Published> {
  const { record, problem, comments } = await storeOf(step, pull.number).read()
  if (!record) throw new Refusal(problem ?? '', 'plan')
  return { record, url: comments[0]?.url ?? '' }
}

/** Reads, changes and writes the record. `change` gets nothing when the stored one cannot be trusted. */
export async function updateRecord(
  step: WorkflowStep,
  pull: PullRequest,
  change: (stored: PlanRecord | undefined) => PlanRecord,
  { nextStep, isRollingOut }: { nextStep?: string; isRollingOut?: boolean } = {},
): Promise<Published> {
  const store = storeOf(step, pull.number)
  const stored = await store.read()
  const changed = withApplied(change(stored.record), stored)
  const record = {
    ...changed,
    workflowInputs: workflowInputsFor(step, changed.head, stored.record),
    unfinishedRuns: unfinishedRuns(stored.record, step.event.runId, isRollingOut),
  }
  if (stored.hasSibling && step.key !== DEFAULT_KEY && step.inputs.name === undefined)
    step.runtime.log.warn(
      'This pull request has several plans, and those without a `name` overwrite one commit status. Give each use a `name`.',
    )
  const options = {
    ...documentOptions(step, routeOf(step, pull)),
    ...(await approvalsToShow(step, pull, record)),
    nextStep,
  }
  return store.write(stored, record, renderComment(record, step.key, options))
}

function unfinishedRuns(stored: PlanRecord | undefined, own: number, isRollingOut = false): number[] | undefined {
  const others = (stored?.unfinishedRuns ?? []).filter((run) => run !== own)
  const runs = [...others, ...(isRollingOut ? [own] : [])].slice(-MOST_UNFINISHED_RUNS)
  return runs.length > 0 ? runs : undefined
}

/** The commit statuses and the label. Without them the comment still stands, so this never throws. */
export async function updateBadges(step: WorkflowStep, pull: PullRequest, record: PlanRecord): Promise<void> {
  const { api, inputs, event, runtime } = step
  await setStatuses(api, record.head, commitStatuses(record, inputs.name), event.runUrl).catch((error: unknown) => {
    // A token that may set no status has set none before. After any other failure an older, green one may stand.
    if (error instanceof ApiError && error.isDenied) runtime.log.warn(error.message)
    else fail(`${messageOf(error)} The status on the commit may be an older one.`)
  })
  const name = displayName(step)
  if (record.head !== pull.head) return
  await setLabel(api, pull, labelPrefix(name), worstFindingLabel(record, name)).catch((error: unknown) =>
    runtime.log.info(`The label is left as it is. ${messageOf(error)}`),
  )
}

/** Publishes a record for `head`, unless a newer commit has taken over. */
export async function publishFor(
  step: WorkflowStep,
  number: number,
  head: string,
  change: (stored: PlanRecord | undefined) => PlanRecord,
): Promise<Published> {
  const pull = await getPullRequest(step.api, number)
  if (pull.head !== head)
    throw new Refusal(
      `The head moved to ${code(shortCommit(pull.head))} during this run, so its result was not published.`,
    )
  const published = await updateRecord(step, pull, change)
  await updateBadges(step, pull, published.record)
  return published
}

export async function publishPlan(step: WorkflowStep, pull: PullRequest, given: Planned): Promise<Outcome> {
  const isFromFork = pull.isFork && pull.mergedAt === undefined && !given.isCheck
  const known = given.results.flatMap(({ id, formerId }) => [id, formerId ?? id])
  const notes = [
    ...given.notes,
    ...(isFromFork ? [`This is a fork's code: add ${code(`--commit ${pull.head}`)} to each command.`] : []),
    ...(given.matrix ? unmatchedLines(step.inputs.approvals, [...given.matrix, ...known]) : []),
  ]
  const planned = { ...given, notes }
  const outcome = { results: planned.results, route: routeOf(step, pull), failure: planFailure(planned.results) }
  try {
    const update = (stored?: PlanRecord): PlanRecord => withPlan(stored, { ...planned, baseBranch: pull.baseBranch })
    return { ...outcome, ...(await publishFor(step, pull.number, planned.head, update)) }
  } catch (error) {
    if (!(error instanceof ApiError)) throw error
    const isReadOnly =
      error.status === 403 && step.event.name === 'pull_request' && (pull.isFork || pull.author === 'dependabot[bot]')
    const notice = isReadOnly
      ? `This run's token is read-only, as for every fork, and for Dependabot unless \`permissions\` raises it, so the plan is in the job summary only and cannot be applied. Someone with write access can comment ${code(`/terraform plan${pull.isFork ? ` --commit ${pull.head}` : ''}`)}.`
      : `${error.message} Without its comment the plan cannot be applied.`
    if (isReadOnly) step.runtime.log.warn(notice)
    const record = withPlan(undefined, { ...planned, notes: [...planned.notes, notice] })
    return { ...outcome, record, route: 'none', failure: isReadOnly ? outcome.failure : notice }
  }
}

/** Puts a failure in the comment, so that an older, clean plan does not stay on show. A refusal changes nothing. */
export async function publishingFailure<Value>(
  step: WorkflowStep,
  pull: PullRequest | undefined,
  work: () => Promise<Value>,
): Promise<Value> {
  try {
    return await work()
  } catch (error) {
    if (!pull || error instanceof Refusal) throw error
    const update = (stored?: PlanRecord): PlanRecord => ({
      ...withFailure(stored, pull.head, safeMessage(step.runtime, error)),
      ...(step.request.verb === 'check' && { isCheck: true }),
    })
    await bestEffort(step, publishFor(step, pull.number, pull.head, update))
    throw error
  }
}
