import { messageOf } from '../../common/errors.js'
import type { OutsideRisks } from '../../engine/index.js'
import {
  approvalsByProtection,
  approvalsByRulesets,
  holdsCommit,
  type PullRequest,
} from '../../github/pull-requests.js'
import { type Stored, storedOnPulls } from '../../github/record-store.js'
import { hasWorkLeft } from '../../results/result.js'
import type { Risk } from '../../risks/finding.js'
import { notChecked } from '../../risks/rules/beyond-plan/not-checked.js'
import { type UnmergedApply, unmergedApply } from '../../risks/rules/beyond-plan/unmerged-apply.js'
import { unreviewedBase } from '../../risks/rules/beyond-plan/unreviewed-base.js'
import { bestEffort, type WorkflowStep } from '../workflow-step.js'

/** The risks that only GitHub knows of. */
export async function outsideRisks(step: WorkflowStep, pull?: PullRequest): Promise<OutsideRisks> {
  const fromOthers = await ofOtherPulls(step, pull)
  const fromBase = pull ? await ofBase(step, pull) : []
  return (result) => [...fromOthers(result), ...(result.status === 'changes' ? fromBase : [])]
}

async function ofOtherPulls(step: WorkflowStep, pull: PullRequest | undefined): Promise<OutsideRisks> {
  const own = pull?.number ?? step.event.mergeGroup?.pullRequest
  try {
    const others: UnmergedApply[] = []
    for (const other of await storedOnPulls(step.api, step.key, 'OPEN'))
      if (other.number !== own)
        others.push({ pullRequest: other.number, states: await statesAhead(step, other, pull?.head ?? step.event.sha) })
    return (result) => unmergedApply(result, others)
  } catch (error) {
    const risk = notChecked({
      check: 'whether this undoes what an open pull request has applied (`unmerged-apply`)',
      cause: messageOf(error),
      fix: 'Give the job `pull-requests: read`, and plan again.',
    })
    return ({ status }) => (status === 'changes' ? [risk] : [])
  }
}

/** The states to which another pull request has applied code that `head` lacks. */
async function statesAhead(step: WorkflowStep, other: Stored, head: string): Promise<string[]> {
  const { appliedStates, appliedHeads = [], record } = other
  const held: string[] = []
  for (const applied of appliedHeads) {
    if (await holdsCommit(step.api, head, applied).catch(() => false)) held.push(applied)
  }
  if (held.length > 0 && held.length === appliedHeads.length) return []
  // A head that was amended away no longer counts where the present one has been applied since.
  const current = record && held.includes(record.head) ? record.entries.filter((entry) => !hasWorkLeft(entry)) : []
  return appliedStates.filter((state) => !current.some((entry) => entry.state === state))
}

async function ofBase(step: WorkflowStep, { baseBranch }: PullRequest): Promise<Risk[]> {
  const defaultBranch = await defaultBranchOf(step)
  if (baseBranch === defaultBranch) return []
  // What GitHub does not tell counts as no review.
  const counts = [
    await bestEffort(step, approvalsByRulesets(step.api, baseBranch)),
    await bestEffort(step, approvalsByProtection(step.api, baseBranch)),
  ]
  return counts.some(Boolean) ? [] : [unreviewedBase(baseBranch, defaultBranch, !counts.includes(undefined))]
}

export async function defaultBranchOf({ api, event }: WorkflowStep): Promise<string> {
  if (event.defaultBranch) return event.defaultBranch
  const { data } = await api.call('read the repository', 'contents: read', ({ rest }) => rest.repos.get(api.repo))
  return data.default_branch
}
