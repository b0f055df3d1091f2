import { commandText } from '../../approval/command.js'
import { Refusal } from '../../common/errors.js'
import { code, shortCommit } from '../../common/words.js'
import type { Commit } from '../../engine/index.js'
import {
  commitsSince,
  compareWithBranch,
  getPullRequest,
  patiently,
  type PullRequest,
} from '../../github/pull-requests.js'
import { gitOf, type WorkflowStep } from '../workflow-step.js'

export interface Checkout {
  commit: string
  /** The commit whose config this one is compared with. */
  base?: string
}

/** These runs start on a branch's code, so the action checks out the pull request itself. */
const ON_A_BRANCH = ['issue_comment', 'workflow_dispatch', 'pull_request_target']

const short = (sha: string): string => code(shortCommit(sha))

/** The pull request, if this run may act on it. */
export async function openPullRequest({ api, event, request }: WorkflowStep, number: number): Promise<PullRequest> {
  const pull = await getPullRequest(api, number)
  const isMerged = pull.mergedAt !== undefined
  if (!pull.isOpen && !isMerged)
    throw new Refusal(`Pull request ${number} is closed and was not merged. Reopen it first.`)
  if (event.head && event.pullRequest === number && event.head !== pull.head) {
    throw new Refusal(
      `This run is for ${short(event.head)}, but the head is now ${short(pull.head)}. The run for that commit takes over.`,
    )
  }
  if (request.commit !== undefined && request.commit !== pull.head) {
    throw new Refusal(
      `\`--commit\` must be the full SHA of the head, which is now ${code(pull.head)}. Read that commit, and ask again.`,
    )
  }
  // Only `pull_request` runs a fork's code without the repository's secrets.
  const isUnreadFork = pull.isFork && !isMerged && event.name !== 'pull_request' && request.commit === undefined
  if (isUnreadFork && request.verb !== 'accept') {
    const verb = request.verb === 'apply' || request.verb === 'unlock' ? request.verb : 'plan'
    const again = commandText({ ...request, verb, commit: pull.head })
    throw new Refusal(
      `This pull request is from a fork, and its code would run with your credentials. Read it, then comment ${code(again)}.`,
    )
  }
  return pull
}

export async function headCommit(step: WorkflowStep): Promise<Commit> {
  const commit = await gitOf(step).commit('HEAD')
  if (!commit) throw new Refusal('The checkout has no commit. Add an `actions/checkout` step before this one.')
  return commit
}

/** Gate 3: makes the checkout the pull request's code, or refuses. */
export async function checkOutPullRequest(step: WorkflowStep, pull: PullRequest): Promise<Checkout> {
  const { api, event, inputs, request } = step
  const current = await headCommit(step)
  const at = ({ sha, parents }: Commit, base = parents[0]): Checkout => ({ commit: sha, base: inputs.base ?? base })
  const atMerged = async (commit: Commit): Promise<Checkout> =>
    at(commit, inputs.base ?? event.push?.before ?? (await baseBefore(step, pull, commit)))
  const isBehind = async (sha: string): Promise<boolean> =>
    (await compareWithBranch(api, pull.baseBranch, sha)).isBehind

  if (pull.mergedAt !== undefined) {
    if (current.sha === pull.mergeCommit) return atMerged(current)
    if (event.head !== undefined) throw new Refusal('The pull request was merged before this run began.', 'plan')
  } else if (current.sha === pull.head) {
    if (!(await isBehind(pull.head))) return at(current, pull.base)
    throw new Refusal(
      `The checkout is the pull request's own branch, which is behind ${code(pull.baseBranch)}. Its plan would undo newer changes. Update the branch, or check out without \`ref\`.`,
    )
  } else if (current.parents[1] === pull.head) {
    if (current.sha === pull.mergeCommit) return at(current)
    // The base may move on while a plan starts. An apply needs the newest merge, and so does a re-run.
    const isOwnMerge = event.head !== undefined && current.sha === event.sha
    if (isOwnMerge && ((request.verb !== 'apply' && !event.isRerun) || !(await isBehind(current.sha))))
      return at(current)
    if (isOwnMerge) throw new Refusal(`${code(pull.baseBranch)} has moved on since this run's merge commit.`, 'plan')
  }

  if (!ON_A_BRANCH.includes(event.name)) {
    throw new Refusal(
      `The checkout is at ${short(current.sha)}, which is neither the pull request's head nor its newest merge commit. Check out without \`ref\`, or start a new run.`,
    )
  }
  const target = await mergeCommitOf(step, pull)
  await gitOf(step).checkOut(target.sha)
  return pull.mergedAt === undefined ? at(target) : atMerged(target)
}

/** The base branch before the whole pull request. A rebase has put a copy of each of its commits there. */
async function baseBefore(step: WorkflowStep, pull: PullRequest, merged: Commit): Promise<string | undefined> {
  if (merged.parents.length !== 1) return merged.parents[0]
  if (merged.sha === pull.head) return pull.base
  const own = await commitsSince(step.api, merged.sha, pull.head)
  if (own.length <= 1) return merged.parents[0]
  const obtain = (sha: string): Promise<Commit> => gitOf(step).obtain(sha, { depth: own.length + 1 })
  const signatures: string[] = []
  for (const sha of own.toReversed()) signatures.push((await obtain(sha)).signature)

  let [commit, base] = [merged, merged.parents[0]]
  for (const signature of signatures) {
    // A squash matches none, and a rebase drops merges and empty commits.
    if (signature !== commit.signature) continue
    base = commit.parents[0]
    if (base === undefined) break
    commit = await obtain(base)
  }
  return base
}

/** Just after a push to either branch, GitHub still names the merge commit from before. */
async function mergeCommitOf(step: WorkflowStep, first: PullRequest): Promise<Commit> {
  let latest: PullRequest | undefined = first
  const found = await patiently(async () => {
    const pull = latest ?? (await getPullRequest(step.api, first.number))
    latest = undefined
    if (pull.head !== first.head) throw new Refusal('The pull request got a new commit just now. Wait for its plan.')
    if (pull.isBeingMerged) return undefined
    if (pull.hasConflicts)
      throw new Refusal(`The pull request conflicts with ${code(pull.baseBranch)}. Resolve that first.`)
    const commit = pull.mergeCommit === undefined ? undefined : await gitOf(step).obtain(pull.mergeCommit)
    return pull.mergedAt !== undefined || commit?.parents[1] === pull.head ? commit : undefined
  })
  if (!found) throw new Refusal("GitHub has not yet worked out the pull request's merge commit. Ask again in a minute.")
  return found
}

/** The checkout of a run that has no pull request. */
export async function currentCheckout(step: WorkflowStep): Promise<Checkout> {
  const { sha, parents } = await headCommit(step)
  return { commit: sha, base: step.inputs.base ?? step.event.mergeGroup?.base ?? step.event.push?.before ?? parents[0] }
}
