import { dig, textAt } from '../../src/common/json.js'
import type { Reply } from '../loopback.js'
import { type Repository, type Status, type User, USERS } from './model.js'
import { commentShape, issueShape, pullShape, reviewShape, type Shape, userShape } from './shapes.js'

const LARGEST_COMMENT_BYTES = 262_144
const LONGEST = { label: 50, description: 140 }

export interface Call {
  repository: Repository
  /** The path's `*` parts. */
  params: string[]
  url: URL
  body: unknown
  viewer: User
}

/** `METHOD path`, the permission that it takes, and what it does. */
type Route = [string, string | undefined, (call: Call) => Reply]

const NOT_FOUND: Reply = { status: 404, body: { message: 'Not Found' } }
const invalid = (message: string): Reply => ({ status: 422, body: { message } })

function found<Item>(item: Item | undefined, reply: (item: Item) => Reply): Reply {
  return item === undefined ? NOT_FOUND : reply(item)
}

function page(items: object[], url: URL): Reply {
  const [size, number] = [
    Math.min(100, Number(url.searchParams.get('per_page') ?? 30)),
    Number(url.searchParams.get('page') ?? 1),
  ]
  const next = new URL(url)
  next.searchParams.set('page', String(number + 1))
  return {
    body: items.slice((number - 1) * size, number * size),
    headers: number * size < items.length ? { link: `<${next.href}>; rel="next"` } : {},
  }
}

function withText(body: unknown, store: (text: string) => Reply): Reply {
  const text = textAt(body, 'body') ?? ''
  return Buffer.byteLength(text) > LARGEST_COMMENT_BYTES
    ? invalid('Body is too long (maximum is 65536 characters)')
    : store(text)
}

function compare({ repository: { remote }, params: [basehead = ''] }: Call): Reply {
  const [behind = 0, ahead = 0] = remote.git('rev-list', '--left-right', '--count', basehead).split(/\s/).map(Number)
  const body: Shape<'commit-comparison'> = {
    behind_by: behind,
    ahead_by: ahead,
    commits: remote
      .git('rev-list', '--reverse', basehead.replace('...', '..'))
      .split('\n')
      .filter(Boolean)
      .map((sha) => ({ sha })),
    base_commit: { sha: remote.tip(basehead.split('...')[0]) },
  }
  return { body }
}

const pullOf = ({ repository, params }: Call): Repository['pulls'][number] | undefined =>
  repository.pulls.find(({ number }) => number === Number(params[0]))
const commentOf = ({ repository, params }: Call): Repository['comments'][number] | undefined =>
  repository.comments.find(({ id }) => id === Number(params[0]))
const runOf = ({ repository, params }: Call): Repository['runs'][number] | undefined =>
  repository.runs[Number(params[0]) - 1]
const teamOf = ({ repository, params }: Call): User[] | undefined => repository.teams.get(`${params[0]}/${params[1]}`)

export const ROUTES: Route[] = [
  ['GET /repo', undefined, () => ({ body: { default_branch: 'main' } satisfies Shape<'full-repository'> })],
  ['GET /repo/compare/*', 'contents: read', compare],
  ['GET /repo/pulls/*', 'pull-requests: read', (call) => found(pullOf(call), (pull) => ({ body: pullShape(pull) }))],
  [
    'GET /repo/pulls/*/reviews',
    'pull-requests: read',
    (call) => found(pullOf(call), ({ reviews }) => page(reviews.map(reviewShape), call.url)),
  ],
  [
    'GET /repo/commits/*/pulls',
    'pull-requests: read',
    ({ repository, params, url }) =>
      page(repository.pulls.filter(({ mergeCommit }) => mergeCommit === params[0]).map(pullShape), url),
  ],
  [
    'GET /repo/collaborators/*/permission',
    undefined,
    ({ params }) =>
      found(
        Object.values(USERS).find(({ login }) => login === params[0]),
        ({ permission }) => ({ body: { permission } satisfies Shape<'repository-collaborator-permission'> }),
      ),
  ],
  [
    'POST /repo/issues/*/comments',
    'pull-requests: write',
    ({ repository, params, body, viewer }) =>
      withText(body, (text) => ({
        status: 201,
        body: commentShape(repository.comment(Number(params[0]), viewer, text)),
      })),
  ],
  [
    'PATCH /repo/issues/comments/*',
    'pull-requests: write',
    (call) =>
      found(commentOf(call), (comment) =>
        withText(call.body, (text) => {
          call.repository.edit(comment, call.viewer, text)
          return { body: commentShape(comment) }
        }),
      ),
  ],
  [
    'DELETE /repo/issues/comments/*',
    'pull-requests: write',
    (call) =>
      found(commentOf(call), (comment) => {
        call.repository.comments.splice(call.repository.comments.indexOf(comment), 1)
        return { status: 204 }
      }),
  ],
  [
    'POST /repo/issues/comments/*/reactions',
    'pull-requests: write',
    (call) =>
      found(commentOf(call), ({ reactions }) => ({
        status: 201,
        body: { id: reactions.push(textAt(call.body, 'content') ?? '') },
      })),
  ],
  [
    'POST /repo/issues/*/labels',
    'pull-requests: write',
    (call) =>
      found(pullOf(call), ({ labels }) => {
        const added = dig(call.body, 'labels') as string[]
        if (added.some((name) => name.length > LONGEST.label)) return invalid('name is too long')
        labels.push(...added.filter((name) => !labels.includes(name)))
        return { body: labels.map((name): Shape<'label'> => ({ name })) }
      }),
  ],
  [
    'DELETE /repo/issues/*/labels/*',
    'pull-requests: write',
    (call) =>
      found(pullOf(call), (pull) => {
        pull.labels = pull.labels.filter((name) => name !== call.params[1])
        return { body: [] }
      }),
  ],
  [
    'POST /repo/statuses/*',
    'statuses: write',
    ({ repository, params: [sha = ''], body }) => {
      const status = { ...(body as Status), sha }
      return status.description.length > LONGEST.description
        ? invalid('description is too long')
        : { status: 201, body: { id: repository.statuses.push(status) } }
    },
  ],
  [
    'GET /repo/issues',
    'issues: read',
    ({ repository, url }) =>
      page(repository.issues.filter(({ state }) => state === url.searchParams.get('state')).map(issueShape), url),
  ],
  [
    'POST /repo/issues',
    'issues: write',
    ({ repository, body, viewer }) =>
      withText(body, (text) => {
        const issue = repository.openIssue(viewer, textAt(body, 'title') ?? '', text)
        repository.issues.push(issue)
        return { status: 201, body: issueShape(issue) }
      }),
  ],
  [
    'PATCH /repo/issues/*',
    'issues: write',
    ({ repository, params, body }) =>
      found(
        repository.issues.find(({ number }) => number === Number(params[0])),
        (issue) => ({ body: issueShape(Object.assign(issue, body)) }),
      ),
  ],
  [
    'GET /repo/actions/runs/*',
    'actions: read',
    (call) =>
      found(runOf(call), ({ createdAt }) => ({ body: { created_at: createdAt } satisfies Shape<'workflow-run'> })),
  ],
  [
    'GET /repo/actions/runs/*/approvals',
    'actions: read',
    (call) =>
      found(runOf(call), ({ approvers }) => ({
        body: approvers.map((user): Shape<'environment-approvals'> => ({ state: 'approved', user: userShape(user) })),
      })),
  ],
  [
    'GET /orgs/*/teams/*',
    'members: read',
    (call) => found(teamOf(call), () => ({ body: { slug: call.params[1] } satisfies Shape<'team-full'> })),
  ],
  [
    'GET /orgs/*/teams/*/memberships/*',
    'members: read',
    (call) =>
      found(
        teamOf(call)?.find(({ login }) => login === call.params[2]),
        () => ({ body: { state: 'active' } satisfies Shape<'team-membership'> }),
      ),
  ],
]
