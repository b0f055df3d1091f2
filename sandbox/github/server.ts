import { randomUUID } from 'node:crypto'
import { dig, parseJsonOrUndefined, textAt } from '../../src/common/json.js'
import { type Incoming, type Reply, serve, type Server } from '../loopback.js'
import { runQuery } from './graphql.js'
import { REPOSITORY, type Repository, USERS } from './model.js'
import { NOT_ACCESSIBLE, NOT_FOUND, refusal } from './replies.js'
import { ROUTES } from './rest.js'

/** The version whose shapes the sandbox has, and that GitHub takes when none is named. */
const API_VERSION = '2022-11-28'

/** Sees each request as `METHOD /repo/path`. It may answer in GitHub's place, before or after letting it `proceed`. */
export type Interceptor = (request: string, proceed: () => Promise<Reply>) => Promise<Reply> | Reply

/** GitHub's API on loopback. */
export class GitHub {
  readonly requests: string[] = []
  intercept: Interceptor = (_request, proceed) => proceed()
  /** So many GraphQL requests are over the rate limit, which ends in so many seconds. */
  graphqlLimit = { requests: 0, seconds: 0 }
  server!: Server
  private readonly tokens = new Map<string, string[]>()
  private readonly oidcRequestToken = randomUUID()

  private constructor(private readonly repository: Repository) {}

  static async start(repository: Repository): Promise<GitHub> {
    const github = new GitHub(repository)
    github.server = await serve((incoming) => {
      const request = `${incoming.method} ${incoming.url.pathname.replace(`/repos/${REPOSITORY}`, '/repo')}`
      github.requests.push(request)
      return github.intercept(request, () => github.handle(request, incoming))
    })
    return github
  }

  /** `permissions` are written as in a workflow, such as `pull-requests: write`. */
  issueToken(permissions: string[]): string {
    const token = `ghs_${randomUUID().replaceAll('-', '')}`
    this.tokens.set(token, permissions)
    return token
  }

  /** As an App's token does after an hour. */
  expireTokens(): void {
    this.tokens.clear()
  }

  /** The variables that a job with these permissions asks for an OIDC token with. */
  oidcEnv(permissions: string[]): Record<string, string> {
    if (!permissions.includes('id-token: write')) return {}
    return {
      ACTIONS_ID_TOKEN_REQUEST_URL: `${this.server.url}/oidc?v=1`,
      ACTIONS_ID_TOKEN_REQUEST_TOKEN: this.oidcRequestToken,
    }
  }

  private async handle(request: string, { url, headers, body: text }: Incoming): Promise<Reply> {
    const token = headers.authorization?.split(' ')[1] ?? ''
    if (request === 'GET /oidc' && token === this.oidcRequestToken)
      return { body: { value: `oidc.${url.searchParams.get('audience')}.${randomUUID()}` } }
    const granted = this.tokens.get(token)
    if (!granted || request === 'GET /oidc') return refusal(401, 'Bad credentials')
    const may = (permission: string): boolean =>
      granted.includes(permission) || granted.includes(permission.replace(/read$/, 'write'))

    if (!headers['user-agent']) return refusal(403, 'Please make sure your request has a User-Agent header')
    const body = parseJsonOrUndefined(text)
    if (text !== '' && body === undefined) return refusal(400, 'Problems parsing JSON')
    const caller = { repository: this.repository, viewer: USERS.bot }
    if (request === 'POST /graphql' && this.graphqlLimit.requests-- > 0) {
      const reset = String(Math.floor(Date.now() / 1000) + this.graphqlLimit.seconds)
      return {
        headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset },
        body: { errors: [{ type: 'RATE_LIMITED', message: 'API rate limit exceeded for this installation.' }] },
      }
    }
    if (request === 'POST /graphql') {
      const variables = dig(body, 'variables') as Record<string, unknown> | undefined
      return { body: await runQuery({ ...caller, may }, textAt(body, 'query') ?? '', variables) }
    }

    if ((headers['x-github-api-version'] ?? API_VERSION) !== API_VERSION)
      return refusal(400, `The sandbox has only the API version ${API_VERSION}`)
    for (const [pattern, permission, handle] of ROUTES) {
      const params = new RegExp(`^${pattern.replaceAll('*', '([^/]+)')}$`)
        .exec(request)
        ?.slice(1)
        .map(decodeURIComponent)
      if (!params) continue
      if (permission && !may(permission)) return refusal(403, NOT_ACCESSIBLE)
      return handle({ ...caller, may, params, url, body })
    }
    return NOT_FOUND
  }
}
