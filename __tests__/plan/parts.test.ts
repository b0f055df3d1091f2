import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { fingerprintOf } from '../../src/plan/fingerprint/fingerprint.js'
import { coarse, differencesBetween, partsOfPlan, unkeyedIn } from '../../src/plan/fingerprint/parts.js'
import { volatileEntries, withMovingPaths } from '../../src/plan/fingerprint/unrepeatable.js'
import { isVolatile } from '../../src/plan/fingerprint/volatile.js'
import { withPartsThatFit } from '../../src/results/kept-parts.js'
import { changed, noise } from '../approval/fixtures.js'
import { create, planOf, secretsOf, update } from './builder.js'

const OPTIONS = { volatile: [], root: '/checkout' }
function partsFor(changes, more = {}) {
  const plan = planOf(changes)
  return partsOfPlan(plan, secretsOf(plan), { ...OPTIONS, ...more })
}
const between = (first, second, more = {}) => differencesBetween(partsFor(first, more), partsFor(second, more))

it.each([
  ['a planned value', [create('x_y.a', { size: 1 })], [create('x_y.a', { size: 2 })], ['after', 'size', '1', '2']],
  [
    'the object',
    [update('x_y.a', { n: 1 }, { n: 3 })],
    [update('x_y.a', { n: 2 }, { n: 3 })],
    ['before', 'n', '1', '2'],
  ],
  ['a new update', [], [update('x_y.a', { n: 1 }, { n: 3 })], ['after', 'n', '1', '3']],
  ['a new object', [], [create('x_y.a', { n: 1 })], ['action', '', '', 'create']],
])('names %s', (_, first, second, [kind, path, was, now]) => {
  expect(between(first, second)).toEqual([{ address: 'x_y.a', kind, path, was, now }])
  expect(differencesBetween(coarse(partsFor(first)), partsFor(second))).toMatchObject([{ address: 'x_y.a' }])
})

it('holds a secret only as a keyed digest', () => {
  const withSecret = (value) => [
    create(
      'x_y.a',
      { marked: value, copy: `a ${value}`, env: { DB_PASSWORD: `${value}-2` } },
      { after_sensitive: { marked: true } },
    ),
  ]
  const [first, second] = [withSecret('Kq7vmadeup01'), withSecret('Kq7vmadeup02')]
  expect(partsFor(first)).toEqual(partsFor(second))
  expect(between(first, second, { key: 'lineage' }).map(({ path }) => path)).toEqual([
    'marked',
    'copy',
    'env.DB_PASSWORD',
  ])
  expect(partsFor(first, { key: 'lineage' })).not.toEqual(partsFor(first, { key: 'other' }))
  expect(JSON.stringify(partsFor(first, { key: 'lineage' }))).not.toContain('madeup')
})

it.each([
  [{ address: 'var.run', value: '41' }, '"41"'],
  [{ address: 'var.x', value: 'Kq7vmadeup01xZ' }, '~'],
  [{ address: 'var.password', value: 'hunter22' }, '#'],
  [{ address: 'var.x', value: '1234', mayBeSecret: true }, '#'],
])('shows the hidden input %j as %s', (input, start) => {
  expect(partsFor([], { hiddenInputs: [input] })[input.address][''][0].startsWith(start)).toBe(true)
})

it('gives `volatile` entries that make the fingerprints equal, and that hide no other value', () => {
  const addresses = ['x_y.a', 'x_y.b[0]', 'x_y.b[1]', 'module.m["k"].x_y.a', 'x_z.c']
  const cells = addresses.flatMap((address) => ['name', 'tags.at', 'tags.by'].map((path) => `${address} ${path}`))
  const changesWith = (odd) =>
    addresses.map((address) => {
      const at = (path) => (odd.includes(`${address} ${path}`) ? 'later' : 'first')
      return create(address, { name: at('name'), tags: { at: at('tags.at'), by: at('tags.by') } })
    })
  const property = fc.property(fc.subarray(cells, { minLength: 1 }), (odd) => {
    const volatile = volatileEntries(between(changesWith([]), changesWith(odd)), partsFor(changesWith(odd)))
    const print = (plan) => fingerprintOf(plan, secretsOf(plan), { ...OPTIONS, volatile }).value()
    expect(print(planOf(changesWith(odd)))).toBe(print(planOf(changesWith([]))))
    const covered = cells.filter((cell) => isVolatile(volatile, cell.split(' ')[0], cell.split(' ')[1].split('.')))
    expect(covered).toEqual(odd)
  })
  fc.assert(property, { seed: 22, numRuns: 200 })
})

it.each([
  ['data.http.it', 'module.a["k"].module.b.data.http.it[0]', true],
  ['module.a.data.http.it', 'module.a["k"].data.http.it', true],
  ['module.b.data.http.it', 'module.a.data.http.it', false],
  ['x_y.it', 'module.a.x_y.it', false],
])('takes `%s` for `%s`: %s', (entry, address, expected) => {
  expect(isVolatile([entry], address, [])).toBe(expected)
})

describe('the parts that a record keeps', () => {
  const fleet = (size) =>
    Array.from({ length: size }, (_, index) =>
      changed(`r${index}`, { parts: partsFor([create('x_y.a', { name: noise(`${index}`, 90) })]) }),
    )

  it('are whole for a small fleet', () => {
    expect(withPartsThatFit(fleet(20))).toEqual(fleet(20))
  })

  it('name less for 3,000 locations, and still the values of one', () => {
    const kept = withPartsThatFit(fleet(3000)).map(({ parts }) => parts)
    expect(kept[0]).toEqual(fleet(1)[0].parts)
    expect(JSON.stringify(kept.filter(Boolean)).length).toBeLessThan(16_000)
  })
})

it.each([
  [
    'a key',
    { 'build-171': 'a', team: 'x' },
    { 'build-172': 'a', team: 'x' },
    { 'build-980': 'a', team: 'x' },
    'build-*',
  ],
  ['the order of a set', ['3f', '5', '8'], ['5', '8', 'c1'], ['5', '7a', '8'], '*'],
  ['one item of a list', ['a', '171'], ['a', '172'], ['a', '980'], '1'],
])('gives an entry that holds for a third plan where %s varies', (_, first, second, third, entry) => {
  const changesWith = (input, name = 'it') => [create('x_y.a', { input, name })]
  const differences = withMovingPaths(between(changesWith(first), changesWith(second)))
  const volatile = volatileEntries(differences, partsFor(changesWith(second)))
  const print = (changes) =>
    fingerprintOf(planOf(changes), secretsOf(planOf(changes)), { ...OPTIONS, volatile }).value()
  expect(volatile).toEqual([`x_y.a.input.${entry}`])
  expect(print(changesWith(third))).toBe(print(changesWith(first)))
  expect(print(changesWith(third, 'other'))).not.toBe(print(changesWith(first)))
})

it('does not take two values that cannot be compared for a set that changes its order', () => {
  const env = ['A_PASSWORD', 'B_PASSWORD', 'SIZE'].map((name) => ({ name, value: `PLANTED-${name}` }))
  const parts = partsFor([create('x_y.a', { env })])
  expect(volatileEntries(withMovingPaths(unkeyedIn(parts)), parts)).toEqual(['x_y.a.env.0.value', 'x_y.a.env.1.value'])
})
