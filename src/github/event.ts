import { readFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { UserError } from '../common/errors.js'
import type { Environment } from '../common/files.js'
import { dig, isList, parseJsonOrUndefined, textAt } from '../common/json.js'
import type { Runner } from '../risks/rules/beyond-plan/local-state.js'

/** The run, as the runner describes it. */
export interface RunEvent {
  name: string
  owner: string
  repo: string
  sha: string
  /** Who started the run, and who started this attempt of it. */
  actors: string[]
  runId: number
  isRerun: boolean
  /** GitHub gives such a run no secrets and no OIDC token, whatever the workflow asks for. */
  isForkRun: boolean
  runUrl: string
  docsUrl: string
  serverUrl: string
  workspace: string
  tempDir: string
  runner: Runner
  /** The workflow's file name, and the job's key in it. */
  job?: { workflow: string; id: string }
  defaultBranch?: string
  pullRequest?: number
  /** The pull request's head when the event fired. */
  head?: string
  /** A new comment on a pull request. */
  comment?: { id: number; body: string; author: string; createdAt: number }
  reviewedAt?: number
  push?: { before?: string; commits: string[] }
  mergeGroup?: { base?: string; pullRequest?: number }
}

export function readEvent(env: Environment): RunEvent {
  const [owner, repo] = env.GITHUB_REPOSITORY?.split('/') ?? []
  if (!owner || !repo || !env.GITHUB_EVENT_PATH) {
    throw new UserError(
      'This is the GitHub Action, and it is not running in a workflow. Use the `tf-regions` command instead.',
    )
  }
  const payload = parseJsonOrUndefined(readFileSync(env.GITHUB_EVENT_PATH, 'utf8'))
  const name = env.GITHUB_EVENT_NAME ?? ''
  const serverUrl = env.GITHUB_SERVER_URL ?? 'https://github.com'
  const numberAt = (...path: string[]): number | undefined => Number(dig(payload, ...path)) || undefined
  const timeAt = (...path: string[]): number | undefined => Date.parse(textAt(payload, ...path) ?? '') || undefined
  const isNewComment =
    name === 'issue_comment' &&
    textAt(payload, 'action') === 'created' &&
    Boolean(dig(payload, 'issue', 'pull_request'))
  // Null for a fork that was deleted.
  const headRepository = name === 'pull_request_target' ? undefined : dig(payload, 'pull_request', 'head', 'repo')
  const commits = dig(payload, 'commits')
  const workflow = /\.github\/workflows\/([^@]+)/.exec(env.GITHUB_WORKFLOW_REF ?? '')?.[1]
  const action = env.GITHUB_ACTION_REPOSITORY
    ? `https://github.com/${env.GITHUB_ACTION_REPOSITORY}/blob/${env.GITHUB_ACTION_REF || 'HEAD'}`
    : `${serverUrl}/${owner}/${repo}/blob/HEAD`

  return {
    name,
    owner,
    repo,
    serverUrl,
    sha: env.GITHUB_SHA ?? '',
    actors: [...new Set([env.GITHUB_ACTOR, env.GITHUB_TRIGGERING_ACTOR])].filter((actor): actor is string =>
      Boolean(actor),
    ),
    runId: Number(env.GITHUB_RUN_ID),
    isRerun: Number(env.GITHUB_RUN_ATTEMPT) > 1,
    isForkRun:
      headRepository !== undefined &&
      textAt(headRepository, 'full_name')?.toLowerCase() !== `${owner}/${repo}`.toLowerCase(),
    runUrl: `${serverUrl}/${owner}/${repo}/actions/runs/${env.GITHUB_RUN_ID}`,
    docsUrl: `${action}/docs`,
    workspace: env.GITHUB_WORKSPACE ?? process.cwd(),
    tempDir: env.RUNNER_TEMP ?? tmpdir(),
    runner: env.RUNNER_ENVIRONMENT === 'github-hosted' ? 'hosted' : 'self-hosted',
    job: workflow && env.GITHUB_JOB ? { workflow, id: env.GITHUB_JOB } : undefined,
    defaultBranch: textAt(payload, 'repository', 'default_branch'),
    pullRequest: isNewComment ? numberAt('issue', 'number') : numberAt('pull_request', 'number'),
    head: textAt(payload, 'pull_request', 'head', 'sha'),
    comment: isNewComment
      ? {
          id: numberAt('comment', 'id') ?? 0,
          body: textAt(payload, 'comment', 'body') ?? '',
          author: textAt(payload, 'comment', 'user', 'login') ?? '',
          createdAt: timeAt('comment', 'created_at') ?? 0,
        }
      : undefined,
    reviewedAt: timeAt('review', 'submitted_at'),
    push:
      name === 'push'
        ? {
            before: textAt(payload, 'before')?.replace(/^0+$/, '') || undefined,
            commits: (isList(commits) ? commits : []).flatMap((commit) => textAt(commit, 'id') ?? []),
          }
        : undefined,
    mergeGroup:
      name === 'merge_group'
        ? {
            base: textAt(payload, 'merge_group', 'base_sha'),
            pullRequest: Number(/\/pr-(\d+)-/.exec(textAt(payload, 'merge_group', 'head_ref') ?? '')?.[1]) || undefined,
          }
        : undefined,
  }
}
