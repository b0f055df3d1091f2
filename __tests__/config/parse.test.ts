import { describe, expect, it } from '@jest/globals'
import { parseConfig } from '../../src/config/parse.js'
import { matrixOf, ONE_REGION, refusalOf, TWO_BY_TWO } from './fixtures.js'

const ROLE = 'arn:aws:iam::111111111111:role/a'

describe('a mistake', () => {
  it.each([
    ['var_files: a', 'var-files: a', '2: unknown key `var_files`. Did you mean `var-files`?'],
    ['accounts:\n  dev:\n    Id: 1', 'accounts:\n  dev:\n    id: 1', '4: unknown key `Id`. Did you mean `id`?'],
    ['stacks: { a: { need: [] } }', 'stacks: { a: { needs: [] } }', '2: unknown key `need`. Did you mean `needs`?'],
    [
      'overrides: { us-*: { var: {} } }',
      'overrides: { us-*: { vars: {} } }',
      '2: unknown key `var`. Did you mean `vars`?',
    ],
    ['args: { apply: -x }', 'args: { plan: -x }', '2: unknown key `apply`. The keys here are `init` and `plan`.'],
    ['rollout: { wave: [] }', 'rollout: { waves: [] }', '2: unknown key `wave`. Did you mean `waves`?'],
    [
      'states: per_account',
      'states: per-account',
      '2: `states` must be one of `per-region` and `per-account`. Did you',
    ],
    ['timeout: 90', 'timeout: 90s', '2: `timeout` must be a duration with a unit'],
    ['accounts: [dev]', 'accounts: { dev: }', '2: `accounts` must be a map of keys.'],
    ['accounts: { a/b: }', 'accounts: { a-b: }', '2: `accounts.a/b` is no valid name'],
    ['dir: [a]', 'dir: a', '2: `dir` must be text.'],
    ['workspace: a/b', 'workspace: a-b', '2: `a/b` is no valid workspace name'],
    ['aws-role: deploy', `aws-role: ${ROLE}`, '2: `aws-role` must be a role ARN'],
    [
      `aws-role: { plan: ${ROLE} }`,
      `aws-role: { plan: ${ROLE}, apply: ${ROLE} }`,
      '2: `aws-role` must be one role ARN',
    ],
    ['args: { plan: -refresh=false }', 'args: { plan: -refresh=true }', '2: `args.plan` holds `-refresh=false`'],
    ['args: { init: -backend=false }', 'args: { init: -backend-config=a }', '2: `args.init` holds `-backend=false`'],
    ['env:\n  TF_WORKSPACE: a', 'env:\n  TF_LOG: a', '3: `env.TF_WORKSPACE` is set by tf-regions'],
    ['allow:\n  - rule: destroy', 'allow:\n  - { rule: destroy, reason: a }', '3: `allow.0.reason` is missing.'],
    ['rollout: { concurrency: 0 }', 'rollout: { concurrency: "2" }', '2: `rollout.concurrency` must be a whole number'],
    [
      'rollout: { failure-tolerance: 101% }',
      'rollout: { failure-tolerance: 100% }',
      '2: `rollout.failure-tolerance` must',
    ],
    ['exclude: us-esat-1', 'exclude: []', '2: The selector `us-esat-1` matches no location. Did you mean `us-east-1`?'],
    ['overrides:\n  eu-*:', 'overrides:\n  us-*:', '3: The selector `eu-*` matches no location.'],
    ['rollout:\n  waves:\n    - us-*\n    - eu-*', 'rollout:\n  waves: us-*', '5: The selector `eu-*` matches no'],
    ['home: us-east-2', 'home: US-East-1', '2: the home region `us-east-2` is not a live region'],
  ])('%j is refused, and %j is taken', (wrong, right, message) => {
    expect(refusalOf(ONE_REGION + wrong)).toContain(`c.yml:${message}`)
    expect(matrixOf(ONE_REGION + right).locations).toHaveLength(1)
  })

  it.each([
    ['', 'c.yml:1: no regions are listed.'],
    ['regions:', 'c.yml:1: no regions are listed.'],
    ['accounts:\n  dev: { regions: a }\n  prod:', 'c.yml:3: no regions are listed.'],
    ['accounts:\n  dev: { regions: a }\n  old: { regions: [] }', 'or delete the account if it has been retired.'],
    ['- us-east-1', 'c.yml:1: the config must be a map of keys'],
    [`${ONE_REGION}aws-role: { plan: a, apply: a, aply: a }`, 'Did you mean `apply`?'],
    [`${ONE_REGION}allow: [{ rule: destroy-date, reason: a }]`, 'Did you mean `destroy-data`?'],
  ])('%j is told %j', (text, message) => expect(refusalOf(text)).toContain(message))

  it.each([
    'regions: ${{ vars.REGIONS }}',
    'accounts: { dev: { id: "${{ secrets.ID }}" } }',
    'timeout: ${{ vars.TIMEOUT }}',
    'exclude: ["${{ vars.SKIP }}"]',
    'generate: make ${{ github.sha }}',
  ])('%j gets the hint on workflow expressions, and no other', (line) => {
    const text = line.startsWith('regions') ? line : `${line}\n${ONE_REGION}`
    expect(refusalOf(text)).toMatch(/^c.yml:1: Workflow expressions .*`\$\{env.NAME\}`\.$/)
  })
})

describe('several mistakes', () => {
  it('come at once, in the order of the file, and once for all locations', () => {
    const text = `${TWO_BY_TWO}exclude: [prd]\ntimeout: soon\nvars:\n  a: \${regoin}\n\n\n\nwrokspace: a\nneeds: [db]`
    const lines = refusalOf(text).split('\n')
    expect(lines.map((line) => line.split(':')[1])).toEqual(['3', '4', '6', '10', '11'])
  })

  it('do not include what only follows from a misspelt `regions`', () => {
    expect(refusalOf('region: us-east-1\nexclude: us-*')).toBe('c.yml:1: unknown key `region`. Did you mean `regions`?')
  })

  it('are cut off with a count', () => {
    const keys = Array.from({ length: 60 }, (_, index) => `key${index}: 1`)
    expect(refusalOf(ONE_REGION + keys.join('\n'))).toMatch(/\nand 10 more\.$/)
  })
})

it('reads the rollout settings', () => {
  const text = 'rollout: { waves: [dev, [a, b], "c, d"], bake: 1h30m, concurrency: 2, failure-tolerance: 12.5 % }'
  expect(parseConfig({ text, name: 'c.yml' }, {}).config.rollout).toEqual({
    waves: [['dev'], ['a', 'b'], ['c', 'd']],
    bake: 5_400_000,
    concurrency: 2,
    'failure-tolerance': { amount: 12.5, isPercentage: true },
  })
})
