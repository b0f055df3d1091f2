import { approvalRefusals, needsNoApproval } from '../../approval/approvals.js'
import { entriesInPlay, refusals, remedyFor, staleRecord } from '../../approval/gates.js'
import { everyValue, unmatchedLines } from '../../approval/policy.js'
import { messageOf, Refusal } from '../../common/errors.js'
import { byId, ids } from '../../common/lists.js'
import { codeList, sentences } from '../../common/words.js'
import { applyRecord, type Mismatch, type Outcome, prepare, type Prepared, stillToReplace } from '../../engine/index.js'
import { runCreatedAt } from '../../github/people.js'
import { getPullRequest, type PullRequest } from '../../github/pull-requests.js'
import { paragraphs } from '../../report/markdown.js'
import { remedyText } from '../../report/next-step.js'
import { isUnfinished, type PlanRecord, unacceptedFindings, withAcceptance, withPlan } from '../../results/record.js'
import { hasWorkLeft, present } from '../../results/result.js'
import { withReplansMarked } from '../../rollout/progress.js'
import { earlyRetirement } from '../../rollout/steps.js'
import { factsFor } from '../gates/approvals.js'
import { checkOutPullRequest, openPullRequest } from '../gates/checkout.js'
import { outsideRisks } from '../gates/outside-risks.js'
import { tellMergedPullRequests } from '../publish/merged-pull-requests.js'
import { ProgressComment } from '../publish/progress-comment.js'
import { publishFor, requireRecord, routeOf } from '../publish/publish.js'
import { refuseSuperseded } from '../gates/superseded.js'
import { adoptWorkflowInputs } from '../workflow-inputs.js'
import { documentOptions, wantedBy, type WorkflowStep } from '../workflow-step.js'

/** Applies what a pull request's record holds, once every gate is passed. */
export async function applyPullRequest(step: WorkflowStep, number: number): Promise<Outcome> {
  const pull = await openPullRequest(step, number)
  const outcome = await applyPlanOf(step, pull)
  return pull.mergedAt === undefined ? outcome : tellMergedPullRequests(step, outcome, pull)
}

async function applyPlanOf(step: WorkflowStep, pull: PullRequest): Promise<Outcome> {
  if (step.inputs.applyAfterMerge && pull.mergedAt === undefined)
    throw new Refusal('This repository applies after the merge. Have the plan approved, and merge the pull request.')
  const { record: stored, url } = await requireRecord(step, pull)
  if (stored.isCheck)
    throw new Refusal(
      'These plans were only checked, and tf-regions never applies them. Use the pipeline that made them.',
    )
  const [stale] = staleRecord(stored, pull)
  if (stale) throw new Refusal(stale, 'plan')
  const checkout = await checkOutPullRequest(step, pull)
  await adoptWorkflowInputs(step, pull, checkout, stored)
  const prepared = withinRecord(
    step,
    await prepare(step.runtime, { ...wantedBy(step), changedOnly: false, base: checkout.base, applied: stored }),
    stored,
  )
  await refuseSuperseded(step, pull, prepared, stored)

  const selected = ids(prepared.selection.chosen)
  const entries = byId(stored.entries)
  const facts = await factsFor(step, pull, stored)
  const { approvals } = step.inputs
  const request = { ...step.request, selected, askedAt: await askedAt(step, pull) }
  const known = [prepared.fleet, prepared.base?.fleet].flatMap((fleet) => [...(fleet?.inspections.keys() ?? [])])
  const reasons = [
    ...unmatchedLines(approvals, known),
    ...refusals(stored, request, facts),
    ...earlyRetirement(prepared.fleet.locations, prepared.selection, stored),
  ]
  // A merge that changes nothing needs no approval, if it still changes nothing.
  const isIdle =
    step.event.push !== undefined &&
    selected.every((id) => entries.has(id)) &&
    !stored.entries.some((entry) => isUnfinished(entry) || unacceptedFindings(entry).length > 0)
  if (reasons.length > 0 && !isIdle) {
    const command = step.event.comment && { ...step.request, verb: 'apply' as const }
    const remedy = remedyText(remedyFor(stored, request), { ...documentOptions(step, 'comment'), command }, stored)
    const failure = paragraphs('Nothing was applied.', ...reasons, remedy, ...facts.remarks)
    return { record: stored, results: entriesInPlay(stored, selected), route: routeOf(step, pull), url, failure }
  }
  // A replacement can leave a state exactly as it was, so only the comment tells that it was made.
  const replacing = ids(entriesInPlay(stored, selected).filter((entry) => stillToReplace(entry).length > 0))
  if (replacing.length > 0 && stored.rollout?.isRunning)
    throw new Refusal(
      `An earlier run has not said how it ended, and may have made the replacements in ${codeList(replacing, 8)}. Wait for it. If it is over, plan again, and then give \`--replace\` only where it is still needed.`,
      'plan',
    )
  const reviewed = step.request.acceptRisks ? withAcceptance(stored, ids(entriesInPlay(stored, selected))) : stored

  const exempt = new Set(ids(stored.entries.filter((entry) => needsNoApproval(approvals, entry))))
  const comment = new ProgressComment(step, pull, reviewed)
  const applied = await applyRecord(step.runtime, prepared, {
    reviewed,
    outside: await outsideRisks(step, pull),
    pullRequest: pull.number,
    isApproved: (id) => reasons.length === 0 && !exempt.has(id),
    lookAgain: async () =>
      (await lookAgain(step, pull, reviewed, selected)) ?? (replacing.length > 0 ? comment.announce() : undefined),
    onProgress: (current) => comment.show(current),
  })
  if ('differing' in applied) return refuseChangedPlan(step, pull, stored, applied)
  return { ...(await comment.finish(applied.progress, applied.remaining)), results: applied.results }
}

/** A command without selectors means what the comment shows. */
function withinRecord(step: WorkflowStep, prepared: Prepared, record: PlanRecord): Prepared {
  const unknown = present(record.entries).filter(
    (entry) => hasWorkLeft(entry) && !prepared.fleet.inspections.has(entry.id),
  )
  if (unknown.length > 0)
    throw new Refusal(
      `The plan holds ${codeList(ids(unknown))}, which this job's config lacks. Give the plan and apply jobs the same \`regions\` or config, and plan again.`,
    )
  const skipped = new Set([...record.leftOut, ...(wantedBy(step).selectors?.length ? [] : record.unplanned)])
  const chosen = prepared.selection.chosen.filter(({ id }) => !skipped.has(id))
  return { ...prepared, selection: { ...prepared.selection, chosen } }
}

/** When the apply was asked for, by GitHub's clock. */
async function askedAt({ api, event, request, inputs }: WorkflowStep, pull: PullRequest): Promise<number | undefined> {
  const known = event.comment?.createdAt ?? event.reviewedAt ?? (event.push && pull.mergedAt)
  if (known || request.planId || request.acceptRisks) return known
  // Without `actions: read` the time is unknown. An approval of the plan then stands in; without one, its id must.
  const needsApproval = !everyValue(inputs.approvals.required).includes(0)
  return (await runCreatedAt(api, event.runId)) ?? (needsApproval && !event.isRerun ? Infinity : undefined)
}

/** Gate 6 has failed: the comment shows the new plan, and which locations differ. */
async function refuseChangedPlan(
  step: WorkflowStep,
  pull: PullRequest,
  reviewed: PlanRecord,
  { planned, differing, vanished, explanation }: Mismatch,
): Promise<Outcome> {
  const failed = ids(planned.results.filter(({ id, status }) => status === 'failed' && differing.includes(id)))
  const changed = differing.filter((id) => !failed.includes(id))
  const verdict = sentences(
    'Nothing was applied.',
    failed.length > 0 && `${codeList(failed, 8)} could not be planned just now.`,
    changed.length > 0 && `The plan of ${codeList(changed, 8)} differs from the reviewed one.`,
    vanished.length > 0 &&
      `The reviewed changes in ${codeList(vanished, 8)} are gone, and nothing shows that they were applied.`,
  )
  const advice = changed.length > 0 && 'The comment now shows the new plan. Review it, and ask again.'
  const failure = paragraphs(verdict, explanation, advice)
  const published = await publishFor(step, pull.number, pull.head, (stored) => ({
    ...withReplansMarked(withPlan(stored, { ...planned, baseBranch: pull.baseBranch }), reviewed),
    rollout: { isRunning: false, account: failure },
  }))
  return { ...published, results: planned.results, route: routeOf(step, pull), failure }
}

/** Why the rollout must not start its next wave. When GitHub cannot say, it stops. */
async function lookAgain(
  step: WorkflowStep,
  first: PullRequest,
  record: PlanRecord,
  selected: string[],
): Promise<string | undefined> {
  try {
    const pull = await getPullRequest(step.api, first.number)
    if (pull.head !== first.head)
      return 'It stopped, because the pull request got a new commit. Have its plan approved first.'
    if (pull.baseBranch !== first.baseBranch)
      return 'It stopped, because the pull request got another base. Plan again, and have that approved first.'
    if (!pull.isOpen && pull.mergedAt === undefined)
      return 'It stopped, because the pull request was closed. Reopen it first.'
    const [withdrawn] = approvalRefusals(record, entriesInPlay(record, selected), await factsFor(step, pull, record))
    return withdrawn && `It stopped, because the approval no longer stands. ${withdrawn}`
  } catch (error) {
    return `It stopped before the next wave, because the approval could not be checked again. ${messageOf(error)}`
  }
}
