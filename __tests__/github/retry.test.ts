import { describe, expect, it } from '@jest/globals'
import { retryWaitMs } from '../../src/github/retry.js'

const NOW = 1_000_000
const answer = (status: number, headers: Record<string, string> = {}, message = 'No'): Error =>
  Object.assign(new Error(message), { status, response: { headers } })
const spentUntil = (seconds: number) => ({
  'x-ratelimit-remaining': '0',
  'x-ratelimit-reset': String(NOW / 1000 + seconds),
})

describe('retryWaitMs', () => {
  it.each([answer(502), new Error('socket hang up')])(
    'backs off three times after %s, but never posts twice',
    (error) => {
      expect([0, 1, 2, 3].map((attempt) => retryWaitMs(error, attempt, true, NOW))).toEqual([
        1000,
        3000,
        8000,
        undefined,
      ])
      expect(retryWaitMs(error, 0, false, NOW)).toBeUndefined()
    },
  )

  it.each([401, 403, 404, 422])('gives up on %d', (status) => {
    expect(retryWaitMs(answer(status, { 'x-ratelimit-remaining': '99' }), 0, true, NOW)).toBeUndefined()
  })

  it.each<[string, Error, number | undefined]>([
    ['that says how long', answer(403, { 'retry-after': '7', ...spentUntil(90) }), 7000],
    ['that says until when', answer(403, spentUntil(90)), 90_000],
    ['that has ended by our clock', answer(429, spentUntil(-5)), 1000],
    ['that only its message names', answer(403, {}, 'You have exceeded a secondary rate limit'), 60_000],
    ['whose header is no number', answer(429, { 'retry-after': 'soon' }), 60_000],
    ['unless it is too long', answer(403, spentUntil(3000)), undefined],
  ])('waits out a rate limit %s', (_, error, wait) => {
    expect(retryWaitMs(error, 0, false, NOW)).toBe(wait)
    expect(retryWaitMs(error, 3, false, NOW)).toBeUndefined()
  })
})
