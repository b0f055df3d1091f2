import { setTimeout as sleep } from 'node:timers/promises'
import { getOctokit } from '@actions/github'
import type * as z from 'zod'
import { messageOf, UserError } from '../common/errors.js'
import { code, shorten } from '../common/words.js'
import { BACKOFF_MS, graphqlErrors, isRateLimit, isUnclear, retryWaitMs, statusOf } from './retry.js'

const REQUEST_TIMEOUT_MS = 30_000
/** Later versions drop `merge_commit_sha`. */
const API_VERSION = '2022-11-28'

export type Octokit = ReturnType<typeof getOctokit>

export class ApiError extends UserError {
  constructor(
    message: string,
    readonly status: number | undefined,
    /** The token lacks a permission. */
    readonly isDenied: boolean,
  ) {
    super(message)
  }
}

/** GitHub's API for one repository, with retries that never create anything twice. */
export class Api {
  readonly octokit: Octokit

  constructor(
    token: string,
    readonly repo: { owner: string; repo: string },
  ) {
    if (!token) throw new UserError('The input `github-token` is empty. Leave it out to use the token of the job.')
    const timed: typeof fetch = (url, init) =>
      proxied(url, { ...init, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) })
    const proxied = getOctokit(token).request.endpoint.DEFAULTS.request?.fetch as typeof fetch
    this.octokit = getOctokit(token, {
      request: { fetch: timed },
      log: { debug() {}, info() {}, warn() {}, error() {} },
    })
    this.octokit.hook.wrap('request', async (request, options) => {
      options.headers['x-github-api-version'] = API_VERSION
      const createsSomething = options.method === 'POST' && /\/(comments|issues)$/.test(options.url)
      for (let attempt = 0; ; attempt++) {
        try {
          const response = await request(options)
          const errors = options.url.endsWith('/graphql') ? graphqlErrors(response.data) : undefined
          if (errors && isRateLimit(errors)) throw Object.assign(new Error(errors), { status: 200, response })
          return response
        } catch (error) {
          const wait = retryWaitMs(error, attempt, !createsSomething, Date.now())
          if (wait === undefined) throw error
          await sleep(wait)
        }
      }
    })
  }

  /** `what` completes "Could not …". A refusal names the permission that the job lacks. */
  async call<Value>(what: string, permission: string, send: (octokit: Octokit) => Promise<Value>): Promise<Value> {
    try {
      return await send(this.octokit)
    } catch (error) {
      if (error instanceof UserError) throw error
      const status = statusOf(error)
      const message = shorten(graphqlErrors(error) ?? messageOf(error).split('\n')[0] ?? '', 200)
      const isDenied =
        (status === 403 && !isRateLimit(message)) || status === 404 || /not accessible/.test(messageOf(error))
      const fix =
        status === 401
          ? "The token is wrong or has expired. An App's token lasts one hour."
          : isDenied
            ? `Check that the job has ${code(permission)}.`
            : 'Try again later.'
      throw new ApiError(
        `Could not ${what}: GitHub answered ${status ?? 'with an error'} ${code(message)}. ${fix}`,
        status,
        isDenied,
      )
    }
  }

  query<Value>(what: string, query: string, variables: object, schema: z.ZodType<Value>): Promise<Value> {
    return this.call(what, 'pull-requests: read', async (octokit) =>
      schema.parse(await octokit.graphql(query, { ...this.repo, ...variables })),
    )
  }

  /** After an unclear failure, looks for the thing before making it again. */
  async createOnce<Value>(create: () => Promise<Value>, find: () => Promise<Value | undefined>): Promise<Value> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await create()
      } catch (error) {
        if (!isUnclear(error)) throw error
        const wait = BACKOFF_MS[attempt]
        await sleep(wait ?? 0)
        const existing = await find()
        if (existing !== undefined) return existing
        if (wait === undefined) throw error
      }
    }
  }
}

/** Undefined when GitHub answers with one of `statuses`. */
export async function unless<Value>(statuses: number[], request: Promise<Value>): Promise<Value | undefined> {
  try {
    return await request
  } catch (error) {
    if (statuses.includes(statusOf(error) ?? 0)) return undefined
    throw error
  }
}
