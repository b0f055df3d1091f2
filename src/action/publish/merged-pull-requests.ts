import type { Outcome } from '../../engine/index.js'
import { getPullRequest, holdsCommit, type PullRequest } from '../../github/pull-requests.js'
import { storedOnPulls } from '../../github/record-store.js'
import { nextStep } from '../../report/next-step.js'
import { isUnfinished, type PlanRecord } from '../../results/record.js'
import { withBranchApply } from '../../rollout/branch-apply.js'
import { bestEffort, documentOptions, type WorkflowStep } from '../workflow-step.js'
import { updateBadges, updateRecord } from './publish.js'

/**
 * Brings an apply of merged code to the comments that still say that it is to come, as a merge queue leaves them.
 * `last` is the pull request whose plan was applied, if any was. Never throws.
 */
export async function tellMergedPullRequests(
  step: WorkflowStep,
  outcome: Outcome,
  last?: PullRequest,
): Promise<Outcome> {
  let url: string | undefined
  for (const { number, record } of (await bestEffort(step, storedOnPulls(step.api, step.key, 'MERGED'))) ?? []) {
    if (number === last?.number || !record?.entries.some(isUnfinished)) continue
    const told = await bestEffort(step, tell(step, number, record, outcome, last))
    url ??= told
  }
  return { ...outcome, url: outcome.url ?? url }
}

async function tell(
  step: WorkflowStep,
  number: number,
  seen: PlanRecord,
  outcome: Outcome,
  last?: PullRequest,
): Promise<string | undefined> {
  const { api, event, runtime } = step
  const pull = await getPullRequest(api, number)
  const [applied, merged = ''] = [last?.mergeCommit ?? outcome.record.head, pull.mergeCommit]
  // A refusal is news only to the pull requests that this event merged.
  const isOfEvent = merged === applied || event.push?.commits.includes(merged)
  if (seen.isCheck || !(isOfEvent || (outcome.progress && (await holdsCommit(api, applied, merged))))) return undefined

  const isRefusedElsewhere = last && !outcome.progress
  if (isRefusedElsewhere)
    runtime.log.warn(`This push also merged pull request ${number}. It is applied with the plan of ${last.number}.`)
  // Only the newer plan can be applied now, and it has another id.
  const advice = last
    ? outcome.failure && `#${last.number} was merged later and holds these changes too. Go on there.`
    : outcome.route !== 'none' && nextStep(outcome.record, documentOptions(step, outcome.route))
  const change = (stored = seen): PlanRecord => (isRefusedElsewhere ? stored : withBranchApply(stored, outcome))
  const { record, url } = await updateRecord(step, pull, change, { nextStep: advice || undefined })
  await updateBadges(step, pull, record)
  return url
}
