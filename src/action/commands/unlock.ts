import { approvalRefusals } from '../../approval/approvals.js'
import { staleRecord } from '../../approval/gates.js'
import { demandsOn } from '../../approval/policy.js'
import { Refusal, UserError } from '../../common/errors.js'
import { code, codeList } from '../../common/words.js'
import { findLocation, unlock } from '../../engine/index.js'
import { isListedApprover, isRunAlive } from '../../github/people.js'
import type { PullRequest } from '../../github/pull-requests.js'
import { storedOnPulls } from '../../github/record-store.js'
import { matches } from '../../matrix/selector.js'
import { present } from '../../results/result.js'
import { factsFor } from '../gates/approvals.js'
import { checkOutPullRequest, headCommit, openPullRequest } from '../gates/checkout.js'
import { adoptWorkflowInputs } from '../workflow-inputs.js'
import { storeOf, type WorkflowStep } from '../workflow-step.js'

/** Opens one lock with the credentials of an apply, and so only from code that may be applied. Returns the answer. */
export async function unlockCommand(step: WorkflowStep, number: number): Promise<string> {
  const [selector = '', lockId = ''] = [step.request.selectors[0], step.request.lockId]
  const approved = await checkOutIfApproved(step, await openPullRequest(step, number), selector)
  if (!approved && (await headCommit(step)).sha !== step.event.sha)
    throw new Refusal("The checkout is not the default branch's. Check out without `ref`, or have the plan approved.")
  const target = await findLocation(step.runtime, step.inputs.locations, selector).catch((error: unknown) => {
    if (approved || !(error instanceof UserError)) throw error
    throw new Refusal(`${error.message}\n\nUntil its plan is approved, the location must be on the default branch.`)
  })
  const { id } = target.location
  if (!approved?.includes(id)) await requireApprover(step, id)
  await refuseLiveHolder(step, target.state)

  const lock = await unlock(step.runtime, target, lockId)
  const holder = lock.who
    ? `${code(lock.who)} had held it${lock.since ? ` since ${code(lock.since)}` : ''}.`
    : 'Terraform did not say who had held it, or since when.'
  const answer = `The lock ${code(lock.id)} of ${code(id)} is open. ${holder} Ask for the apply again.`
  step.runtime.log.info(answer)
  return answer
}

/** Checks out the pull request if the selected locations have their approvals, and returns their ids. */
async function checkOutIfApproved(
  step: WorkflowStep,
  pull: PullRequest,
  selector: string,
): Promise<string[] | undefined> {
  const { record } = await storeOf(step, pull.number).read()
  const isTooEarly = step.inputs.applyAfterMerge && pull.mergedAt === undefined
  if (!record || record.isCheck || isTooEarly || staleRecord(record, pull).length > 0) return undefined
  const exact = present(record.entries).filter(({ id }) => id === selector)
  const entries = exact.length > 0 ? exact : present(record.entries).filter(({ id }) => matches(selector, id))
  if (entries.length === 0 || entries.some(({ fingerprint }) => fingerprint === undefined)) return undefined
  if (approvalRefusals(record, entries, await factsFor(step, pull, record)).length > 0) return undefined
  await adoptWorkflowInputs(step, pull, await checkOutPullRequest(step, pull), record)
  return entries.map(({ id }) => id)
}

/** Without an approved plan, only those who could approve one may open the lock. */
async function requireApprover({ api, inputs, event }: WorkflowStep, id: string): Promise<void> {
  for (const { required, approvers } of demandsOn(inputs.approvals, { id })) {
    if (required > 0 && !(await isListedApprover(api, event.comment?.author ?? '', approvers)))
      throw new Refusal(
        `${code(id)} has no approved plan here. Have it approved, or ask one of its \`approvers\` to unlock it: ${codeList(approvers, 8)}.`,
      )
  }
}

async function refuseLiveHolder({ api, key }: WorkflowStep, state: string): Promise<void> {
  const pulls = [...(await storedOnPulls(api, key, 'OPEN')), ...(await storedOnPulls(api, key, 'MERGED'))]
  for (const { number, record, appliedStates } of pulls) {
    if (!record || !(appliedStates.includes(state) || record.entries.some((entry) => entry.state === state))) continue
    for (const run of record.unfinishedRuns ?? []) {
      const isAlive = await isRunAlive(api, run)
      if (isAlive)
        throw new Refusal(`Run ${run} is still applying #${number}, and may hold that lock. Wait for it, or cancel it.`)
      if (isAlive === undefined && record.rollout?.isRunning)
        throw new Refusal(
          `The comment of #${number} says that run ${run} is still applying. Wait for it. If it has ended, plan #${number} again, or give this job \`actions: read\`.`,
        )
    }
  }
}
