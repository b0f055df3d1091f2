// The sandbox's GitHub refuses what the real one does. Each refusal stands beside the case that is let through.
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals'
import { REPOSITORY, USERS } from '../../sandbox/github/model.js'
import { World } from '../../sandbox/world.js'

const EVERYTHING = ['contents: read', 'pull-requests: write', 'issues: write', 'statuses: write']
const NO_COMMIT = '1'.repeat(40)

let world, pull
beforeEach(async () => {
  world = await World.create()
  pull = world.repo.openPull({ 'main.tf': '' })
  world.repo.issues.push(world.repo.openIssue(USERS.bot, 'Drift', ''))
  world.repo.comment(pull.number, USERS.author, 'Hello')
})
afterEach(() => world.close())

/** `request` is `METHOD /path`, where `/repo` is the repository, `HEAD` the pull request's head and `ID` its comment. */
async function ask(request, body = undefined, { permissions = EVERYTHING, headers = {} } = {}) {
  const [method, address] = request
    .replace('/repo', `/repos/${REPOSITORY}`)
    .replace('HEAD', pull.head)
    .replace('ID', world.repo.comments[0].id)
    .split(' ')
  const response = await fetch(world.github.server.url + address, {
    method,
    headers: { authorization: `token ${world.github.issueToken(permissions)}`, ...headers },
    body: typeof body === 'object' ? JSON.stringify(body) : body,
  })
  return { status: response.status, body: await response.json() }
}
const statusOf = async (...args) => (await ask(...args)).status

describe('REST', () => {
  const state = 'success'
  const x = (length) => 'x'.repeat(length)

  it.each([
    ['a blank comment', 'POST /repo/issues/1/comments', { body: ' \n' }, { body: 'x' }],
    [
      'a comment of too many bytes',
      'POST /repo/issues/1/comments',
      { body: 'é'.repeat(131_073) },
      { body: x(262_144) },
    ],
    ['an edit without a body', 'PATCH /repo/issues/comments/ID', {}, { body: 'x' }],
    ['an unknown reaction', 'POST /repo/issues/comments/ID/reactions', { content: 'tada' }, { content: 'hooray' }],
    ['a long label', 'POST /repo/issues/1/labels', { labels: [x(51)] }, { labels: [x(50)] }],
    ['an unknown state of a status', 'POST /repo/statuses/HEAD', { state: 'neutral' }, { state }],
    ['a long context', 'POST /repo/statuses/HEAD', { state, context: x(256) }, { state, context: x(255) }],
    ['a long description', 'POST /repo/statuses/HEAD', { state, description: x(141) }, { state, description: x(140) }],
    ['an emoji in a status', 'POST /repo/statuses/HEAD', { state, description: '🚀' }, { state, description: '✓' }],
    ['an issue without a title', 'POST /repo/issues', { body: 'x' }, { title: 'x' }],
    ['a long title', 'PATCH /repo/issues/2', { title: x(257) }, { title: x(256) }],
    ['an unknown state of an issue', 'PATCH /repo/issues/2', { state: 'done' }, { state: 'closed' }],
  ])('refuses %s', async (_name, request, refused, accepted) => {
    expect(await statusOf(request, refused)).toBe(422)
    expect(await statusOf(request, accepted)).toBe(
      request.startsWith('POST') && !request.endsWith('labels') ? 201 : 200,
    )
  })

  it.each([
    ['POST /repo/issues/3/comments', 404, 'POST /repo/issues/1/comments', 201, { body: 'x' }],
    [`POST /repo/statuses/${NO_COMMIT}`, 422, 'POST /repo/statuses/HEAD', 201, { state }],
    [`GET /repo/commits/${NO_COMMIT}/pulls`, 422, 'GET /repo/commits/HEAD/pulls', 200, undefined],
    ['GET /repo/compare/trunk...HEAD', 404, 'GET /repo/compare/main...HEAD', 200, undefined],
    ['GET /repo/issues?state=done', 422, 'GET /repo/issues?state=all', 200, undefined],
  ])('answers %s with %i', async (refused, refusal, accepted, success, body) => {
    expect([await statusOf(refused, body), await statusOf(accepted, body)]).toEqual([refusal, success])
  })

  it('refuses broken JSON, an unknown version and a nameless client', async () => {
    const comment = (body, headers) => statusOf('POST /repo/issues/1/comments', body, { headers })
    expect(await comment('{"body":"x"')).toBe(400)
    expect(await comment({ body: 'x' }, { 'x-github-api-version': '2020-01-01' })).toBe(400)
    expect(await comment({ body: 'x' }, { 'user-agent': '' })).toBe(403)
    expect(await comment({ body: 'x' }, { 'x-github-api-version': '2022-11-28' })).toBe(201)
  })

  it('removes a label once, and adds a reaction once', async () => {
    pull.labels = ['old', 'kept']
    expect(await ask('DELETE /repo/issues/1/labels/old')).toEqual({ status: 200, body: [{ name: 'kept' }] })
    expect(await statusOf('DELETE /repo/issues/1/labels/old')).toBe(404)
    const react = () => statusOf('POST /repo/issues/comments/ID/reactions', { content: 'eyes' })
    expect([await react(), await react(), world.repo.comments[0].reactions]).toEqual([201, 200, ['eyes']])
  })

  it('takes 1,000 statuses of one context, in any case', async () => {
    world.repo.statuses.push(...Array(999).fill({ sha: pull.head, context: 'plan', state }))
    const set = (context) => statusOf('POST /repo/statuses/HEAD', { state, context })
    expect([await set('plan'), await set('PLAN'), await set('apply')]).toEqual([201, 422, 201])
  })

  it('lists pull requests among the issues, newest first', async () => {
    const listed = async (query) =>
      (await ask(`GET /repo/issues${query}`)).body.map((issue) => `${issue.number} ${'pull_request' in issue}`)
    expect(await listed('')).toEqual(['2 false', '1 true'])
    expect(await listed('?direction=asc')).toEqual(['1 true', '2 false'])
  })

  it('links a merge commit to its pull request only after the merge', async () => {
    const linked = async () => (await ask(`GET /repo/commits/${pull.mergeCommit}/pulls`)).body
    expect(await linked()).toEqual([])
    world.repo.merge(pull)
    expect(await linked()).toMatchObject([{ number: pull.number }])
  })

  it('lists the newest 250 commits of a comparison, or a page from the oldest', async () => {
    const { remote } = world.repo
    const commits = [pull.head]
    while (commits.length < 251) commits.push(remote.git('commit-tree', '-p', commits.at(-1), '-mNext', 'main^{tree}'))
    const listed = async (query) =>
      (await ask(`GET /repo/compare/main...${commits.at(-1)}${query}`)).body.commits.map(({ sha }) => sha)
    expect(await listed('')).toEqual(commits.slice(1))
    expect(await listed('?per_page=1')).toEqual([pull.head])
  })
})

it("gives an OIDC token for the request token alone, and not for a job's", async () => {
  const permissions = ['id-token: write']
  const authorization = `Bearer ${world.github.oidcEnv(permissions).ACTIONS_ID_TOKEN_REQUEST_TOKEN}`
  expect(await statusOf('GET /oidc', undefined, { permissions })).toBe(401)
  expect(await statusOf('GET /oidc', undefined, { headers: { authorization } })).toBe(200)
})

describe('GraphQL', () => {
  const errorsOf = async (fields, { name = 'infra', permissions = ['pull-requests: read'] } = {}) => {
    const query = `{ repository(owner: "example", name: "${name}") { ${fields} } }`
    const { status, body } = await ask('POST /graphql', { query }, { permissions })
    expect(status).toBe(200)
    return (body.errors ?? []).map(({ type, message }) => type ?? message)
  }
  const onePull = (number) => `pullRequest(number: ${number}) { number }`
  const pulls = (first, fields = 'number') => `pullRequests(first: ${first}) { nodes { ${fields} } }`

  it.each([onePull(1), pulls(1)])('needs `pull-requests: read` for %s', async (fields) => {
    expect(await errorsOf(fields, { permissions: ['contents: read'] })).toEqual(['FORBIDDEN'])
    expect(await errorsOf(fields)).toEqual([])
  })

  it("finds no other repository, and no pull request by an issue's number", async () => {
    expect(await errorsOf(onePull(1), { name: 'other' })).toEqual(['NOT_FOUND'])
    expect(await errorsOf(onePull(2))).toEqual(['NOT_FOUND'])
    expect(await errorsOf(onePull(1), { name: 'Infra' })).toEqual([])
  })

  it('reports a broken query in the body', async () => {
    expect(await errorsOf('pullRequest(')).toEqual([expect.stringContaining('Syntax Error')])
    expect(await errorsOf('pulls')).toEqual([expect.stringContaining('Cannot query field')])
  })

  it('takes pages of 1 to 100, and queries for up to 500,000 nodes', async () => {
    for (const first of [-1, 101]) expect(await errorsOf(pulls(first))).toEqual([expect.stringContaining('1 to 100')])
    const edits = (first) =>
      `comments(first: 100) { nodes { userContentEdits(first: ${first}) { nodes { editedAt } } } }`
    expect(await errorsOf(pulls(100, edits(49)))).toEqual(['MAX_NODE_LIMIT_EXCEEDED'])
    expect(await errorsOf(pulls(100, edits(48)))).toEqual([])
  })
})
