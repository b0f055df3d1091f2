import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { ids } from '../../src/common/lists.js'
import { matches, select } from '../../src/matrix/selector.js'

describe('matches', () => {
  it.each([
    ['prod', true],
    ['eu-*', true],
    ['app/eu-west-1', true],
    [' PROD / eu-west-? /', true],
    ['*/*/*', true],
    ['pro', false],
    ['prod/app', false],
    ['app*1', false],
    ['*/*/*/*', false],
    ['/', false],
  ])('%j against app/prod/eu-west-1 is %s', (selector, expected) => {
    expect(matches(selector, 'app/prod/eu-west-1')).toBe(expected)
  })

  it('takes any of the parts in order, and in no other order', () => {
    const parts = fc.uniqueArray(fc.stringMatching(/^[a-z0-9][a-z0-9._-]{0,5}$/), { minLength: 1, maxLength: 3 })
    const cases = parts.chain((all) => fc.tuple(fc.constant(all.join('/')), fc.subarray(all, { minLength: 1 })))
    fc.assert(
      fc.property(cases, ([id, some]) => {
        expect(matches(some.join('/'), id)).toBe(true)
        expect(matches(some.toReversed().join('/'), id)).toBe(some.length === 1)
      }),
    )
  })
})

describe('select', () => {
  const items = ['dev/us-east-1', 'dev/eu-west-1', 'prod/us-east-1'].map((id) => ({ id }))

  it('gives the union once, in rollout order', () => {
    expect(ids(select(items, ['prod', 'us-*']))).toEqual(['dev/us-east-1', 'prod/us-east-1'])
    expect(select(items, [])).toEqual(items)
  })

  it('names every selector that matches nothing', () => {
    expect(() => select(items, ['dev', 'prd', 'staging'])).toThrow(
      /`prd` matches no location. Did you mean `prod`\?\n.*`staging` matches no location. The locations are `dev/,
    )
  })
})
