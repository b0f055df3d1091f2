import { staleRecord, wrongPlanId } from '../approval/gates.js'
import { withAcceptance } from '../results/record.js'
import { Refusal } from '../common/errors.js'
import { ids } from '../common/lists.js'
import { code, shortId } from '../common/words.js'
import { isListedApprover } from '../github/people.js'
import { openPullRequest } from './checkout.js'
import type { Job } from './workflow-step.js'
import { publishFor, requireRecord } from './publish.js'

/** Accepts a plan's blocking findings without applying it. Returns the answer. */
export async function accept(job: Job, number: number, login: string): Promise<string> {
  const pull = await openPullRequest(job, number)
  const { record: seen } = await requireRecord(job, pull)
  const isMerged = pull.mergedAt !== undefined
  const approves = isMerged && login !== pull.author && (await isListedApprover(job.api, login, job.inputs.approvers))

  const { record } = await publishFor(job, number, pull.head, (stored) => {
    const current = stored ?? seen
    const [refusal] = [...staleRecord(current, pull.head), ...wrongPlanId(job.request.acceptRisks, current)]
    if (refusal) throw new Refusal(refusal)
    return withAcceptance(
      current,
      ids(current.entries),
      approves || (isMerged && job.inputs.requiredApprovals === 0) ? login : undefined,
    )
  })
  const accepted = `The blocking findings of plan ${code(shortId(record.planId))} are accepted.`
  if (!isMerged) return `${accepted} Nothing was applied.`
  const standing = approves
    ? 'This counts as an approval.'
    : "This is no approval: that takes one of the `approvers` who is not the pull request's author."
  return `${accepted} ${standing} To apply, comment \`/terraform apply\`.`
}
