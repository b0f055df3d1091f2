import { randomUUID } from 'node:crypto'
import { dig, parseJsonOrUndefined, textAt } from '../../src/common/json.js'
import { type Incoming, type Reply, serve, type Server } from '../loopback.js'
import { runQuery } from './graphql.js'
import { REPOSITORY, type Repository, USERS } from './model.js'
import { ROUTES } from './rest.js'

/** Sees each request as `METHOD /repo/path`. It may answer in GitHub's place, before or after letting it `proceed`. */
export type Interceptor = (request: string, proceed: () => Promise<Reply>) => Promise<Reply> | Reply

/** GitHub's API on loopback. */
export class GitHub {
  readonly requests: string[] = []
  intercept: Interceptor = (_request, proceed) => proceed()
  server!: Server
  private readonly tokens = new Map<string, string[]>()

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
    this.tokens.set(token, [...permissions, ...permissions.map((permission) => permission.replace('write', 'read'))])
    return token
  }

  private async handle(request: string, { url, headers, body: text }: Incoming): Promise<Reply> {
    const granted = this.tokens.get(headers.authorization?.split(' ')[1] ?? '')
    if (!granted) return { status: 401, body: { message: 'Bad credentials' } }
    const body = parseJsonOrUndefined(text)
    if (request === 'GET /oidc') return { body: { value: `oidc.${url.searchParams.get('audience')}.${randomUUID()}` } }
    if (request === 'POST /graphql') {
      return {
        body: await runQuery(
          this.repository,
          USERS.bot,
          textAt(body, 'query') ?? '',
          dig(body, 'variables') as Record<string, unknown>,
        ),
      }
    }
    for (const [pattern, permission, handle] of ROUTES) {
      const params = new RegExp(`^${pattern.replaceAll('*', '([^/]+)')}$`)
        .exec(request)
        ?.slice(1)
        .map(decodeURIComponent)
      if (!params) continue
      if (permission && !granted.includes(permission))
        return { status: 403, body: { message: 'Resource not accessible by integration' } }
      return handle({ repository: this.repository, params, url, body, viewer: USERS.bot })
    }
    return { status: 404, body: { message: 'Not Found' } }
  }
}
