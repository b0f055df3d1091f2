import { describe, expect, it, jest } from '@jest/globals'
import fc from 'fast-check'
import { canonical, dig, digest, isEqual, leaves, textAt } from '../../src/common/json.js'
import { cached, groupBy } from '../../src/common/lists.js'

describe('json', () => {
  it('digs through own keys only', () => {
    const value = { list: [{ name: 'a', empty: '' }] }
    expect(textAt(value, 'list', 0, 'name')).toBe('a')
    expect(textAt(value, 'list', 0, 'empty')).toBeUndefined()
    expect(dig(value, 'list', 1, 'name')).toBeUndefined()
    expect(dig(value, 'constructor')).toBeUndefined()
  })

  it('writes canonical text that reads back as the same value', () => {
    fc.assert(
      fc.property(fc.json(), (text) => {
        expect(JSON.parse(canonical(JSON.parse(text)))).toEqual(JSON.parse(JSON.stringify(JSON.parse(text))))
      }),
    )
  })

  it.each([
    [{ a: 1, b: 2 }, { b: 2, a: 1 }, true],
    [{ a: 1, b: undefined }, { a: 1 }, true],
    [null, undefined, true],
    [[1, 2], [2, 1], false],
    [{ a: 1 }, { a: '1' }, false],
    [{}, [], false],
  ])('compares %j with %j', (left, right, expected) => {
    expect(isEqual(left, right)).toBe(expected)
    expect(digest(left) === digest(right)).toBe(expected)
  })

  it('finds every scalar', () => expect(leaves({ a: [1, { b: null }], c: 'x' })).toEqual([1, null, 'x']))
})

describe('lists', () => {
  it('groups in the order of first members', () => {
    expect([...groupBy([3, 2, 1], (number) => number % 2).values()]).toEqual([[3, 1], [2]])
  })

  it('makes a cached value once, even an undefined one', () => {
    const [cache, make] = [new Map<string, undefined>(), jest.fn(() => undefined)]
    for (const key of ['a', 'a', 'b']) cached(cache, key, make)
    expect(make).toHaveBeenCalledTimes(2)
  })
})
