import { type Comment, type Pull, type Repository, type User, USERS } from './model.js'
import { commentShape, pullShape } from './shapes.js'

/** What starts a run. */
export interface Trigger {
  name: string
  /** `GITHUB_SHA`, which is what a job checks out. */
  sha: string
  ref: string
  actor: User
  payload: object
}

const MAIN = 'refs/heads/main'

function onMain(repo: Repository, name: string, payload: object, actor: User = USERS.author): Trigger {
  return { name, sha: repo.remote.tip(), ref: MAIN, actor, payload }
}

/** A push to the pull request. */
export function pullRequestEvent(pull: Pull): Trigger {
  return {
    name: 'pull_request',
    sha: pull.mergeCommit,
    ref: `refs/pull/${pull.number}/merge`,
    actor: pull.author,
    payload: { action: 'synchronize', number: pull.number, pull_request: pullShape(pull) },
  }
}

export function commentEvent(repo: Repository, comment: Comment): Trigger {
  const isOnPull = repo.pulls.some(({ number }) => number === comment.issue)
  const issue = { number: comment.issue, ...(isOnPull && { pull_request: {} }) }
  return onMain(repo, 'issue_comment', { action: 'created', issue, comment: commentShape(comment) }, comment.author)
}

export function dispatchEvent(repo: Repository, inputs: Record<string, string> = {}): Trigger {
  return onMain(repo, 'workflow_dispatch', { ref: MAIN, inputs })
}

export function scheduleEvent(repo: Repository): Trigger {
  return onMain(repo, 'schedule', {})
}

/** The push that merged the pull request. */
export function pushEvent({ base, mergeCommit, author }: Pull): Trigger {
  const payload = { ref: MAIN, before: base, after: mergeCommit }
  return { name: 'push', sha: mergeCommit, ref: MAIN, actor: author, payload }
}

/** The pull request alone in the merge queue, with its test merge as the group's commit. */
export function mergeGroupEvent({ number, base, mergeCommit, author }: Pull): Trigger {
  const ref = `refs/heads/gh-readonly-queue/main/pr-${number}-${base}`
  const group = { base_ref: MAIN, base_sha: base, head_ref: ref, head_sha: mergeCommit }
  const payload = { action: 'checks_requested', merge_group: group }
  return { name: 'merge_group', sha: mergeCommit, ref, actor: author, payload }
}
