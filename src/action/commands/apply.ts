import { staleRecord, wrongPlanId } from '../../approval/gates.js'
import { everyValue } from '../../approval/policy.js'
import { Refusal } from '../../common/errors.js'
import { ids } from '../../common/lists.js'
import { code, shortCommit, shortId } from '../../common/words.js'
import { applyById, type Outcome } from '../../engine/index.js'
import { authorsOf, isListedApprover } from '../../github/people.js'
import { compareWithBranch, patiently, pullRequestsMergedAs } from '../../github/pull-requests.js'
import { howToApply } from '../../report/next-step.js'
import { withAcceptance } from '../../results/record.js'
import { applyPullRequest } from './apply-pull-request.js'
import { requireRightToAccept } from '../gates/approvals.js'
import { currentCheckout, openPullRequest } from '../gates/checkout.js'
import { tellMergedPullRequests } from '../publish/merged-pull-requests.js'
import { defaultBranchOf, outsideRisks } from '../gates/outside-risks.js'
import { publishFor, requireRecord } from '../publish/publish.js'
import { documentOptions, requireWriteAccess, wantedBy, type WorkflowStep } from '../workflow-step.js'

/** Finds what approves this apply: a pull request, the one that a push merged, or a plan id. */
export async function applyCommand(step: WorkflowStep): Promise<Outcome> {
  const { request, event } = step
  if (!event.comment && event.name !== 'workflow_dispatch') await requireWriteAccess(step)
  if (request.pullRequest !== undefined) return applyPullRequest(step, request.pullRequest)
  if (request.planId !== undefined) return applyWithoutPullRequest(step)
  if (!event.push)
    throw new Refusal('There is no pull request, so `plan-id` is required. Take it from the summary of a plan run.')

  return applyPullRequest(step, await mergedPullRequest(step))
}

async function mergedPullRequest({ api, event }: WorkflowStep): Promise<number> {
  const found = await patiently(async () => {
    const numbers = await pullRequestsMergedAs(api, event.sha)
    return numbers.length > 0 ? numbers : undefined
  })
  const [number, another] = found ?? []
  if (number !== undefined && another === undefined) return number
  const cause = found
    ? `belongs to the pull requests ${found.join(' and ')}`
    : 'came from no pull request, so nobody reviewed its plan'
  throw new Refusal(`${code(shortCommit(event.sha))} ${cause}. Plan it, and apply it by \`plan-id\`.`)
}

async function applyWithoutPullRequest(step: WorkflowStep): Promise<Outcome> {
  const { api, event, request } = step
  const { commit, base } = await currentCheckout(step)
  const branch = await defaultBranchOf(step)
  const { isOnBranch, isBehind } = await compareWithBranch(api, branch, commit)
  if (!isOnBranch)
    throw new Refusal(
      `${code(shortCommit(commit))} is not on ${code(branch)}. Merge it first, or give its \`pull-request\`.`,
    )
  if (isBehind && event.isRerun)
    throw new Refusal(
      `${code(branch)} has moved on since ${code(shortCommit(commit))}, so a re-run would undo newer changes. Start a new run.`,
    )
  const outside = await outsideRisks(step)
  const wanted = { ...wantedBy(step), head: commit, base, outside }
  return tellMergedPullRequests(step, await applyById(step.runtime, wanted, () => Promise.resolve(request)))
}

/** Accepts a plan's blocking findings without applying it. Returns the answer. */
export async function acceptCommand(step: WorkflowStep, number: number, login: string): Promise<string> {
  const pull = await openPullRequest(step, number)
  const { record: seen } = await requireRecord(step, pull)
  await requireRightToAccept(step, pull, seen, login)
  const isMerged = pull.mergedAt !== undefined
  const { approvers, required } = step.inputs.approvals
  const mayApprove = isMerged && !(await authorsOf(step.api, pull)).includes(login)
  let approves = false
  for (const list of mayApprove ? everyValue(approvers) : []) approves ||= await isListedApprover(step.api, login, list)

  const { record } = await publishFor(step, number, pull.head, (stored) => {
    const current = stored ?? seen
    const [[stale], [wrongId]] = [staleRecord(current, pull), wrongPlanId(step.request.acceptRisks, current)]
    if (stale) throw new Refusal(stale, 'plan')
    if (wrongId) throw new Refusal(wrongId)
    const counts = approves || (isMerged && everyValue(required).includes(0))
    return withAcceptance(current, ids(current.entries), counts ? login : undefined)
  })
  const accepted = `The blocking findings of plan ${code(shortId(record.planId))} are accepted.`
  if (!isMerged || record.isCheck) return `${accepted} Nothing was applied.`
  const standing = approves
    ? 'This counts as an approval.'
    : "This is no approval: that takes one of the `approvers` who is not the pull request's author."
  return `${accepted} ${standing} To apply, ${howToApply(record, documentOptions(step, 'merged'))}.`
}
