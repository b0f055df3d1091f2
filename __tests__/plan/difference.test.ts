import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { dig, isEqual, leaves } from '../../src/common/json.js'
import { differences as tree } from '../../src/plan/difference.js'
import { changingPart, redactor } from '../../src/plan/redact.js'
import { Secrets } from '../../src/secrets/secrets.js'

/** Every value that differs, with its whole path. */
const flat = (found, outer = []) =>
  found.flatMap(({ path, inner, from, to, before, after }) => {
    if (!inner) return { path: [...outer, ...path], before, after }
    const at = [...outer, ...path, to ?? from]
    return inner.length > 0 ? flat(inner, at) : { path: at, before: null, after: null }
  })
const differences = (before, after) => flat(tree(before, after, 'map'))

describe('differences', () => {
  it.each([
    ['a nested value', { tags: { a: 1, b: 2 } }, { tags: { a: 1, b: 3 } }, [[['tags', 'b'], 2, 3]]],
    ['an item put in front', [{ a: 2 }, { a: 3 }], [{ a: 1 }, { a: 2 }, { a: 3 }], [[[0, 'a'], null, 1]]],
    [
      'an item by its name, wherever it has gone',
      [
        { name: 'a', x: 1, y: 1 },
        { name: 'b', x: 2, y: 2 },
      ],
      [
        { name: 'b', x: 1, y: 2 },
        { name: 'a', x: 1, y: 2 },
      ],
      [
        [[0, 'x'], 2, 1],
        [[1, 'y'], 1, 2],
      ],
    ],
    ['a block changed in place', [{ port: 80, open: true }], [{ port: 81, open: true }], [[[0, 'port'], 80, 81]]],
    [
      'a field of a JSON document',
      '{"Effect":"Deny","a":1}',
      '{"a":1,"Effect":"Allow"}',
      [[['Effect'], 'Deny', 'Allow']],
    ],
    ['a document that is only formatted anew', '{"a":1}', '{ "a": 1 }', [[[], '{"a":1}', '{ "a": 1 }']]],
    ['a key that objects inherit', { constructor: 'a' }, {}, [[['constructor'], 'a', null]]],
    ['an empty map for a null', null, {}, [[[], null, {}]]],
  ])('finds %s', (_, before, after, expected) => {
    expect(differences(before, after).map((found) => [found.path, found.before, found.after])).toEqual(expected)
  })

  it('does not round long numbers in a document', () => {
    const [before, after] = ['{"id":9007199254740993,"a":1}', '{"id":9007199254740992,"a":2}']
    expect(differences(before, after)).toEqual([{ path: [], before, after }])
  })

  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, true, 0, 1, '', 'a', 'b'),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(fc.constantFrom('x', 'y'), tie('value')),
    ),
  }))

  it('leaves JSON with an escaped NUL as text, so that nothing after it is hidden', () => {
    const [before, after] = ['{"Action":"read"}', '{"Action":"read\\u0000 and write"}']
    expect(differences(before, after)).toEqual([{ path: [], before, after }])
  })

  it('reports exactly the attributes that differ', () => {
    const object = fc.record({ first: value, second: value })
    fc.assert(
      fc.property(object, object, (before, after) => {
        const differing = Object.keys(before).filter((name) => !isEqual(dig(before, name), dig(after, name)))
        expect([...new Set(differences(before, after).map(({ path }) => path[0]))]).toEqual(differing)
      }),
    )
  })

  it('finds the same differences in the changing part of an object as in the whole', () => {
    const keys = ['first', 'second', 'name']
    const object = fc.dictionary(fc.constantFrom(...keys), value)
    const marks = fc.oneof(fc.constant(true), fc.dictionary(fc.constantFrom(...keys), fc.boolean()))
    const found = (transition) => {
      const { before, after } = redactor(new Secrets(), false)(transition)
      return tree(before, after)
    }
    fc.assert(
      fc.property(object, object, marks, marks, (before, edits, afterUnknown, afterSensitive) => {
        const whole = { before, after: { ...before, ...edits }, afterUnknown, afterSensitive }
        expect(found(changingPart(whole))).toEqual(found(whole))
      }),
      { numRuns: 1000 },
    )
    expect(changingPart({ before: { a: [1], b: 1 }, after: { a: [1], b: 2 } }).after).toEqual({ b: 2 })
  })

  it('finds the one rule that changed, in whatever order a set comes back', () => {
    const rule = (port, cidr = '10.0.0.0/8') => ({ from: port, to: port, protocol: 'tcp', cidrs: [cidr] })
    const ports = fc.uniqueArray(fc.integer({ min: 1, max: 9999 }), { minLength: 1, maxLength: 8 })
    fc.assert(
      fc.property(ports, fc.nat(), fc.nat(), (all, pick, place) => {
        const port = all[pick % all.length]
        const after = all.filter((other) => other !== port).map((other) => rule(other))
        after.splice(place % all.length, 0, rule(port, '0.0.0.0/0'))
        expect(
          tree(
            all.map((one) => rule(one)),
            after,
          ),
        ).toMatchObject([
          { identity: expect.arrayContaining([['from', port]]), inner: [{ path: ['cidrs'], after: ['0.0.0.0/0'] }] },
        ])
      }),
    )
  })

  it('shows every value that comes or goes', () => {
    fc.assert(
      fc.property(value, value, (before, after) => {
        const found = differences(before, after)
        const onlyIn = (side: unknown, other: unknown) =>
          leaves(side).filter((leaf) => leaf !== null && !leaves(other).includes(leaf))
        expect(leaves(found.map((one) => one.after))).toEqual(expect.arrayContaining(onlyIn(after, before)))
        expect(leaves(found.map((one) => one.before))).toEqual(expect.arrayContaining(onlyIn(before, after)))
      }),
      { numRuns: 1000 },
    )
  })
})
