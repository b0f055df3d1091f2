import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { stringify } from 'yaml'
import { LIMITS } from '../../src/common/limits.js'
import { parseYaml } from '../../src/config/yaml.js'
import { locationOf, matrixOf, ONE_REGION, refusalOf } from './fixtures.js'

const read = (text: string): unknown => parseYaml(text, 'c.yml').value
const times = (count: number, make: (index: number) => string): string[] =>
  Array.from({ length: count }, (_, index) => make(index))

describe('anchors', () => {
  it('merges keys, with own keys first', () => {
    const text = `${ONE_REGION}x-a: &a { dir: a, timeout: 1s }\n.b: &b { dir: b, workspace: b }
stacks:\n  app:\n    timeout: 2s\n    <<: [*a, *b]`
    expect(locationOf(text)).toMatchObject({ dir: '/repo/a', workspace: 'b', timeoutMs: 2000 })
  })

  it('takes the latest anchor of a name', () => {
    expect(read('[&a 1, &list [&b 2, *a], &a 3, &b 4, *list, *b]')).toEqual([1, [2, 1], 3, 4, [2, 1], 4])
  })

  it('reports a merged mistake where it is written', () => {
    expect(refusalOf(`${ONE_REGION}x-a: &a\n  dri: a\nstacks:\n  app:\n    <<: *a`)).toMatch(/^c.yml:3: unknown key/)
  })

  it('reads back whatever YAML writes', () => {
    fc.assert(
      fc.property(fc.json({ maxDepth: 3 }), (json) => {
        const value: unknown = JSON.parse(json, (_, field: unknown) => (typeof field === 'number' ? 7 : field))
        expect(read(stringify([value, value]))).toEqual([value, value])
      }),
    )
  })
})

describe('syntax mistakes', () => {
  it.each([
    ['vars:\n\ta: 1', 'vars:\n  a: 1', '3: This line is indented with a tab'],
    ['vars: { a: ${region} }', 'vars: { a: "${region}" }', '2: A placeholder inside `{ }` or `[ ]` needs quotes'],
    ['vars: { a: "x", b: ${region} }', 'vars: { a: "x", b: "${region}" }', '2: A placeholder inside'],
    ['watch: [\n  ${region}/a,\n]', 'watch:\n  - ${region}/a', '3: A placeholder inside'],
    ['vars: { a: ${{ vars.A }} }', 'vars: { a: "$${{ a }}" }', '2: Workflow expressions'],
    ['vars:\n  a: {{ region }}', 'vars:\n  a: "{{ region }}"', '3: A key must be text'],
    ['watch: [*.json]', 'watch: ["*.json"]', '2: This `*` names no anchor. A glob that starts with `*` needs quotes'],
    [
      'overrides:\n  *-1:\n    dir: a',
      'overrides:\n  "*-1":\n    dir: a',
      '3: A glob that starts with `*` needs quotes',
    ],
    ['watch: [!a]', 'watch: ["!a", !!str 1]', '2: YAML takes a word that starts with `!` for a tag'],
    ['dir: a\ndir: b', 'dir: a', '3: `dir` appears twice'],
    ['vars:\n  <<: 1', 'vars:\n  <<: { a: 1 }', '3: `<<` takes a map'],
    ['---\ndir: a', 'dir: a', '2: A second YAML document'],
    ['dir:\u00a0a\ntimeout: 1s', 'dir: "\u00a0a"', '2: This line holds a no-break space'],
    ['vars:\n  a:\u00a0b', 'vars:\n  a: b\u00a0c', '3: This line holds a no-break space'],
    ['```', '# ```', '2: This is a Markdown fence'],
    ['dir: a\0', 'dir: a', ' this is a binary file'],
    ['dir: "a', 'dir: "a"', '2: This is not valid YAML'],
  ])('explains %j, and takes %j', (wrong, right, message) => {
    expect(refusalOf(ONE_REGION + wrong)).toContain(`c.yml:${message}`)
    expect(matrixOf(ONE_REGION + right).locations).toHaveLength(1)
  })

  it('never crashes on a damaged config', () => {
    const pieces = [
      'vars: ',
      'stacks:',
      '\n',
      '  ',
      '- ',
      '? ',
      '&a ',
      '*a ',
      '<<: ',
      '[',
      ']',
      '{',
      '}',
      ', ',
      'a: ',
      '1',
    ]
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 14, size: 'max' }), (parts) => {
        expect(refusalOf(parts.join(''))).toMatch(/^c\.yml:/)
      }),
      { numRuns: 2000 },
    )
  })
})

describe('limits', () => {
  const laughs = (levels: number, first = 'x'): string =>
    [`a0: &a0 ${first}`, ...times(levels, (n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(10)}]`)].join('\n')

  it.each<[string, (size: number) => string, number, number, string]>([
    ['aliases of aliases', laughs, 4, 30, `more than ${LIMITS.configValues} values`],
    ['aliases of a long text', (size) => laughs(size, 'x'.repeat(100_000)), 1, 4, 'what its aliases expand to'],
    ['values', (size) => `[${'1,'.repeat(size)}]`, 10_000, 400_000, `more than ${LIMITS.configValues} values`],
    ['brackets', (size) => '['.repeat(size) + ']'.repeat(size), 60, 200_000, 'nested more than 64 deep'],
    ['dashes', (size) => `${'- '.repeat(size)}x`, 60, 200_000, 'nested more than 64 deep'],
    ['indentation', (size) => times(size, (n) => `${' '.repeat(n)}a:`).join('\n'), 60, 1300, 'nested more than 64'],
  ])('takes many %s, and refuses a runaway', (_, make, many, runaway, message) => {
    expect(read(make(many))).toBeInstanceOf(Object)
    expect(() => read(make(runaway))).toThrow(message)
  })

  it('does not count brackets in text', () => {
    expect(read(`a: |\n  ${'['.repeat(100)}`)).toEqual({ a: `${'['.repeat(100)}\n` })
  })

  it('refuses an anchor that holds itself', () => expect(() => read('&a [*a]')).toThrow('an anchor holds itself'))

  it('takes a large matrix, and refuses a runaway before making it', () => {
    const names = (count: number): string => times(count, (n) => `n${n}`).join(', ')
    const config = (size: number): string =>
      `regions: [${names(size)}]\naccounts: { ${names(size)} }\nstacks: { ${names(size)} }`
    expect(matrixOf(config(12)).locations).toHaveLength(12 ** 3)
    for (const size of [28, 3000]) expect(refusalOf(config(size))).toContain(`more than ${LIMITS.locations} locations`)
  })
})
