import { staleRecord, wrongPlanId } from '../approval/gates.js'
import { withAcceptance } from '../results/record.js'
import { Refusal } from '../common/errors.js'
import { ids } from '../common/lists.js'
import { code, shortId } from '../common/words.js'
import { isListedApprover } from '../github/people.js'
import { openPullRequest } from './checkout.js'
import type { WorkflowStep } from './workflow-step.js'
import { publishFor, requireRecord } from './publish.js'

/** Accepts a plan's blocking findings without applying it. Returns the answer. */
export async function accept(step: WorkflowStep, number: number, login: string): Promise<string> {
  const pull = await openPullRequest(step, number)
  const { record: seen } = await requireRecord(step, pull)
  const isMerged = pull.mergedAt !== undefined
  const approves = isMerged && login !== pull.author && (await isListedApprover(step.api, login, step.inputs.approvers))

  const { record } = await publishFor(step, number, pull.head, (stored) => {
    const current = stored ?? seen
    const [refusal] = [...staleRecord(current, pull.head), ...wrongPlanId(step.request.acceptRisks, current)]
    if (refusal) throw new Refusal(refusal)
    return withAcceptance(
      current,
      ids(current.entries),
      approves || (isMerged && step.inputs.requiredApprovals === 0) ? login : undefined,
    )
  })
  const accepted = `The blocking findings of plan ${code(shortId(record.planId))} are accepted.`
  if (!isMerged) return `${accepted} Nothing was applied.`
  const standing = approves
    ? 'This counts as an approval.'
    : "This is no approval: that takes one of the `approvers` who is not the pull request's author."
  return `${accepted} ${standing} To apply, comment \`/terraform apply\`.`
}
