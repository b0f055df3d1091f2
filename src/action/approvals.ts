import { approvalGroups, groupText, isMet } from '../approval/approvals.js'
import { isByPlace } from '../approval/policy.js'
import { approvalFacts } from '../github/people.js'
import type { PullRequest } from '../github/pull-requests.js'
import type { DocumentOptions } from '../report/document.js'
import type { PlanRecord } from '../results/record.js'
import { hasWorkLeft } from '../results/result.js'
import { guardingEnvironment } from './environment.js'
import { bestEffort, type WorkflowStep } from './workflow-step.js'

export function factsFor(step: WorkflowStep, pull: PullRequest, record: PlanRecord): ReturnType<typeof approvalFacts> {
  const { api, inputs, event, request } = step
  return approvalFacts(api, pull, {
    policy: inputs.approvals,
    branchRules: inputs.branchRules,
    acceptors: record.entries.flatMap(({ acceptedAfterMerge = [] }) => acceptedAfterMerge),
    run: request.planId ? { id: event.runId, environment: () => guardingEnvironment(step) } : undefined,
  })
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
  return { approvals: groups.map(groupText), needsApproval: step.inputs.branchRules || !groups.every(isMet) }
}
