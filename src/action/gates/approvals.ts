import { approvalGroups, groupText, isMet } from '../../approval/approvals.js'
import { demandsOn, isByPlace } from '../../approval/policy.js'
import { Refusal } from '../../common/errors.js'
import { dig, textAt } from '../../common/json.js'
import { uniqueBy } from '../../common/lists.js'
import { codeList } from '../../common/words.js'
import { approvalFacts, authorsOf, isListedApprover } from '../../github/people.js'
import type { PullRequest } from '../../github/pull-requests.js'
import type { DocumentOptions } from '../../report/document.js'
import { type PlanRecord, unacceptedFindings } from '../../results/record.js'
import { hasWorkLeft } from '../../results/result.js'
import { bestEffort, type WorkflowStep } from '../workflow-step.js'

export function factsFor(step: WorkflowStep, pull: PullRequest, record: PlanRecord): ReturnType<typeof approvalFacts> {
  const { api, inputs, event, request } = step
  return approvalFacts(api, pull, {
    policy: inputs.approvals,
    branchRules: inputs.branchRules,
    acceptors: record.entries.flatMap(({ acceptedAfterMerge = [] }) => acceptedAfterMerge),
    run: request.planId ? { id: event.runId, environment: guardingEnvironment(step) } : undefined,
  })
}

/** The API does not say which environment guards this job, so it is the input, or else read from the workflow. */
function guardingEnvironment({ inputs, event: { job }, workflows }: WorkflowStep): string | undefined {
  const environment = job && dig(workflows, job.workflow, 'jobs', job.id, 'environment')
  const name = textAt(environment) ?? textAt(environment, 'name')
  return inputs.environment ?? (name?.includes('${{') ? undefined : name)
}

/** After a check no apply asks for approvals, so `approvers` guards the acceptance itself. */
export async function requireRightToAccept(
  { api, inputs }: WorkflowStep,
  pull: PullRequest,
  record: PlanRecord,
  login: string,
): Promise<void> {
  const blocked = record.isCheck ? record.entries.filter((entry) => unacceptedFindings(entry).length > 0) : []
  const demands = blocked.flatMap((entry) => demandsOn(inputs.approvals, entry))
  const guarded = demands.filter(({ required, approvers }) => required > 0 && approvers.length > 0)
  for (const { approvers } of uniqueBy(guarded, ({ approvers }) => approvers.join())) {
    if (!(await authorsOf(api, pull)).includes(login) && (await isListedApprover(api, login, approvers))) continue
    throw new Refusal(
      `These findings must be accepted by one of the \`approvers\` who is not the author: ${codeList(approvers, 8)}.`,
    )
  }
}

/** What each group of locations still needs, for a comment with approvals by place. */
export async function approvalsToShow(
  step: WorkflowStep,
  pull: PullRequest,
  record: PlanRecord,
): Promise<Partial<DocumentOptions>> {
  const left = record.entries.filter(hasWorkLeft)
  if (!isByPlace(step.inputs.approvals) || left.length === 0 || record.isCheck || record.rollout?.isRunning) return {}
  const facts = await bestEffort(step, factsFor(step, pull, record))
  if (!facts) return {}
  const groups = approvalGroups(record, left, facts)
  const rules = step.inputs.branchRules
    ? ["Every location also needs the reviews that the branch's rules ask for."]
    : []
  return {
    approvals: [...groups.map(groupText), ...rules],
    needsApproval: step.inputs.branchRules || !groups.every(isMet),
  }
}
