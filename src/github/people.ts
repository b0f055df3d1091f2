import { type ApprovalFacts, standingVerdicts } from '../approval/approvals.js'
import { type ApprovalPolicy, everyValue } from '../approval/policy.js'
import { UserError } from '../common/errors.js'
import { textAt } from '../common/json.js'
import { unique } from '../common/lists.js'
import { code } from '../common/words.js'
import { type Api, unless } from './api.js'
import { listReviews, type PullRequest, reviewDecision } from './pull-requests.js'

/** By the permission endpoint. `author_association` says nothing about access. */
export async function canWrite(api: Api, username: string): Promise<boolean> {
  const answer = await unless(
    [404],
    api.call(`check the access of ${code(username)}`, 'contents: read', ({ rest }) =>
      rest.repos.getCollaboratorPermissionLevel({ ...api.repo, username }),
    ),
  )
  return ['admin', 'maintain', 'write'].includes(answer?.data.permission ?? 'none')
}

/** Who may not approve: the author and, as on GitHub, whoever asked Copilot for the pull request. */
export async function authorsOf(api: Api, pull: PullRequest): Promise<string[]> {
  if (!pull.isByCopilot) return [pull.author]
  const events = await unless(
    [404],
    api.call('learn who asked Copilot for this', 'pull-requests: read', ({ paginate, rest }) =>
      paginate(rest.issues.listEventsForTimeline, { ...api.repo, issue_number: pull.number, per_page: 100 }),
    ),
  )
  const requester = textAt(
    events?.find(({ event }) => event === 'copilot_work_started'),
    'actor',
    'login',
  )
  // That event is not documented. Copilot also assigns the pull request to whoever asked.
  return [pull.author, ...(requester && requester !== pull.author ? [requester] : pull.assignees)]
}

/** `approvers` holds logins and `org/team` names, in lower case. An empty list admits everyone. */
export async function isListedApprover(api: Api, username: string, approvers: string[]): Promise<boolean> {
  if (approvers.length === 0 || approvers.includes(username.toLowerCase())) return true
  const unreadable: string[] = []
  for (const team of approvers.filter((approver) => approver.includes('/'))) {
    const [org = '', slug = ''] = team.split('/')
    const ask = <Value>(send: Parameters<typeof api.call<Value>>[2]): Promise<Value | undefined> =>
      unless([403, 404], api.call(`read the team ${code(team)}`, 'members: read', send))
    const membership = await ask(({ rest }) => rest.teams.getMembershipForUserInOrg({ org, team_slug: slug, username }))
    if (membership?.data.state === 'active') return true
    // A token that cannot read teams gets the same answer for members as for strangers.
    if (!membership && !(await ask(({ rest }) => rest.teams.getByName({ org, team_slug: slug })))) unreadable.push(team)
  }
  if (unreadable.length === 0) return false
  throw new UnreadableTeam(
    `Could not tell whether ${code(username)} is in ${code(unreadable.join(', '))}. The job's own token cannot read teams: pass a GitHub App's token as \`github-token\`, or list logins.`,
  )
}

class UnreadableTeam extends UserError {}

/** The run lists the approvals of all its environments. Only the one that guards this job counts. */
async function environmentApprovers(api: Api, run: ApprovalQuery['run'], remarks: string[]): Promise<string[]> {
  if (!run) return []
  const answer = await unless(
    [403, 404],
    api.call("read the run's approvals", 'actions: read', ({ rest }) =>
      rest.actions.getReviewsForRun({ ...api.repo, run_id: run.id }),
    ),
  )
  if (!answer?.data.length) return []
  const guard = run.environment?.toLowerCase()
  if (guard === undefined)
    remarks.push("An environment's approval counts only if it guards this job. Name it in the input `environment`.")
  const reviews = answer.data.filter(({ environments }) =>
    environments.some(({ name }) => name?.toLowerCase() === guard),
  )
  return reviews.some(({ state }) => state === 'rejected')
    ? []
    : reviews.filter(({ state }) => state === 'approved').map(({ user }) => user.login)
}

export interface ApprovalQuery {
  policy: ApprovalPolicy
  branchRules: boolean
  /** Who said `/terraform accept` after the merge. */
  acceptors: string[]
  /** Given when the run names a plan id, which is what ties an environment's approval to a plan. */
  run?: { id: number; environment?: string }
}

/** `remarks` are what a refusal should add. */
export async function approvalFacts(
  api: Api,
  pull: PullRequest,
  { policy, branchRules, acceptors, run }: ApprovalQuery,
): Promise<ApprovalFacts & { remarks: string[] }> {
  const reviews = await listReviews(api, pull.number)
  const [writers, remarks]: [string[], string[]] = [[], []]
  const lists = new Map(everyValue(policy.approvers).map((list) => [list.join(), { list, members: [] as string[] }]))
  const authors = await authorsOf(api, pull)
  const fromEnvironment = await environmentApprovers(api, run, remarks)
  const reviewers = standingVerdicts(reviews).map((review) => review.login)
  for (const login of unique([...reviewers, ...fromEnvironment, ...acceptors])) {
    if (!(await canWrite(api, login))) continue
    writers.push(login)
    if (pull.isByCopilot && authors.includes(login))
      remarks.push(`${code(login)} asked Copilot for this pull request, and so counts as its author.`)
    for (const { list, members } of authors.includes(login) ? [] : lists.values()) {
      try {
        if (await isListedApprover(api, login, list)) members.push(login)
      } catch (error) {
        if (!(error instanceof UnreadableTeam)) throw error
        remarks.push(error.message)
      }
    }
  }
  const isMerged = pull.mergedAt !== undefined
  return {
    head: pull.head,
    baseBranch: pull.baseBranch,
    policy,
    reviews,
    writers,
    eligible: (list) => lists.get(list.join())?.members ?? [],
    environmentApprovers: fromEnvironment,
    isMerged,
    reviewDecision: branchRules ? await reviewDecision(api, pull.number) : undefined,
    remarks: unique(remarks),
  }
}

/** Undefined without `actions: read`. */
async function getRun(api: Api, runId: number): Promise<{ created_at: string; status: string | null } | undefined> {
  const run = api.call('read the run', 'actions: read', ({ rest }) =>
    rest.actions.getWorkflowRun({ ...api.repo, run_id: runId }),
  )
  return (await unless([403, 404], run))?.data
}

/** When the run was asked for. A re-run keeps the time of the first attempt. */
export async function runCreatedAt(api: Api, runId: number): Promise<number | undefined> {
  const run = await getRun(api, runId)
  return run && Date.parse(run.created_at)
}

export async function isRunAlive(api: Api, runId: number): Promise<boolean | undefined> {
  const run = await getRun(api, runId)
  return run && run.status !== 'completed'
}
