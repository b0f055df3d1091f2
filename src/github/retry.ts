import { dig, isList, textAt } from '../common/json.js'

export const BACKOFF_MS = [1000, 3000, 8000]
const SECONDARY_LIMIT_MS = 60_000
const LONGEST_WAIT_MS = 10 * 60_000

/** GraphQL's errors come in an answer of 200, and octokit's own message puts them after its first line. */
export function graphqlErrors(answer: unknown): string | undefined {
  const errors = dig(answer, 'errors')
  const describe = (error: unknown): string =>
    [textAt(error, 'type'), textAt(error, 'message')].filter(Boolean).join(': ')
  return isList(errors) && errors.length > 0 ? errors.map(describe).join(' ') : undefined
}

export const isRateLimit = (message: string): boolean => /rate.limit|abuse/i.test(message)

export function statusOf(error: unknown): number | undefined {
  const status = dig(error, 'status')
  return typeof status === 'number' ? status : undefined
}

/** GitHub may have done the work all the same: it has stored comments while answering 500. */
export function isUnclear(error: unknown): boolean {
  return (statusOf(error) ?? 500) >= 500
}

function rateLimitWaitMs(error: unknown, now: number): number | undefined {
  const header = (name: string): number => Number(textAt(error, 'response', 'headers', name))
  const status = statusOf(error)
  if (status !== 200 && status !== 403 && status !== 429) return undefined
  if (header('retry-after') >= 0) return header('retry-after') * 1000
  if (header('x-ratelimit-remaining') === 0 && header('x-ratelimit-reset') > 0)
    return Math.max(1000, header('x-ratelimit-reset') * 1000 - now)
  return status === 429 || isRateLimit(textAt(error, 'message') ?? '') ? SECONDARY_LIMIT_MS : undefined
}

/**
 * How long to wait before sending a request again, or undefined to give up. Octokit's retry plugin is not used: it
 * repeats requests that create things, and ignores `retry-after`.
 */
export function retryWaitMs(error: unknown, attempt: number, isRepeatable: boolean, now: number): number | undefined {
  const backoff = BACKOFF_MS[attempt]
  const limited = rateLimitWaitMs(error, now)
  if (backoff === undefined) return undefined
  if (limited !== undefined) return limited <= LONGEST_WAIT_MS ? limited : undefined
  return isRepeatable && isUnclear(error) ? backoff : undefined
}
