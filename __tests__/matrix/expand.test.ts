import { describe, expect, it } from '@jest/globals'
import { ids } from '../../src/common/lists.js'
import { idsOf, locationOf, matrixOf, ONE_REGION, refusalOf, TWO_BY_TWO, TWO_REGIONS } from '../config/fixtures.js'

describe('the matrix', () => {
  it.each([
    [TWO_REGIONS, 'us-east-1 eu-west-1'],
    [`${ONE_REGION}accounts: { prod: { regions: b a }, dev: }`, 'prod/b prod/a dev/us-east-1'],
    ['accounts: { dev: { regions: a } }\nstacks: { app: , dns: { regions: b } }', 'app/dev/a dns/dev/b'],
    [`${TWO_REGIONS}stacks: { app: { exclude: us-* }, db: }\nexclude: db/eu-*`, 'app/eu-west-1 db/us-east-1'],
    [`${TWO_REGIONS}states: per-account`, 'default'],
    [`${TWO_BY_TWO}states: per-account\nexclude: dev`, 'prod'],
  ])('of %j is %s', (text, expected) => expect(idsOf(text).join(' ')).toBe(expected))

  it('merges top, account, stack and overrides', () => {
    const text = `${ONE_REGION}vars: { a: top, b: top, c: top, d: top }
var-files: top
env: { KEPT: 1, DROPPED: 1 }
args: { init: -upgrade, plan: -lock=false }
accounts:
  dev: { vars: { b: account, c: account, d: account }, var-files: account, timeout: 1m }
stacks:
  app:
    vars: { c: stack, d: stack }
    env: { DROPPED: null }
    args: { plan: -parallelism=2 }
    overrides:
      us-*: { vars: { d: first }, var-files: override, timeout: 0 }
      dev: { vars: { d: last } }`
    expect(locationOf(text)).toEqual(
      expect.objectContaining({
        vars: { a: 'top', b: 'account', c: 'stack', d: 'last' },
        varFiles: ['/repo/top', '/repo/account', '/repo/override'],
        env: { KEPT: '1' },
        args: { init: ['-upgrade'], plan: ['-parallelism=2'] },
        timeoutMs: undefined,
      }),
    )
  })
})

describe('the workspace', () => {
  it.each([
    ['', 'prod-eu-west-1'],
    ['dir: ${region}', 'prod'],
    ['dir: ${account}', 'eu-west-1'],
    ['dir: $${region}', 'prod-eu-west-1'],
    ['backend-config: { key: "${account}/${region}" }', 'default'],
    ['dir: ${region}\nbackend-config: { bucket: "${account_id}" }', 'default'],
    ['backend-config: { region: "${region}", profile: "${account}" }', 'prod-eu-west-1'],
    ['overrides: { prod/eu-west-1: { backend-config: { key: old } } }', 'default'],
    ['overrides: { eu-*: { dir: europe } }', 'prod-eu-west-1'],
    ['workspace: ${region}.${account}', 'eu-west-1.prod'],
    ['default-workspace: prod/eu-*', 'default'],
    ['default-workspace: dev/eu-*', 'prod-eu-west-1'],
  ])('with %j is %s', (settings, workspace) => {
    expect(locationOf(TWO_BY_TWO + settings, 'prod/eu-west-1').workspace).toBe(workspace)
  })

  it('leaves out an account that has its own bucket', () => {
    const text = `${ONE_REGION}accounts: { dev: , prod: { backend-config: { bucket: prod } } }`
    expect(matrixOf(text).locations.map(({ workspace }) => workspace)).toEqual(['dev-us-east-1', 'us-east-1'])
  })

  it('stays the same when other locations are added', () => {
    expect(locationOf(`${ONE_REGION}accounts: { dev: }`).workspace).toBe(locationOf(TWO_BY_TWO).workspace)
  })

  it('is `default` for one location of each stack at most', () => {
    const { locations } = matrixOf(`${TWO_REGIONS}stacks: { a: , b: }\ndefault-workspace: eu-*`)
    expect(ids(locations.filter(({ workspace }) => workspace === 'default'))).toEqual(['a/eu-west-1', 'b/eu-west-1'])
    expect(refusalOf(`${TWO_BY_TWO}default-workspace: prod`)).toContain('c.yml:3: `default-workspace` must match one')
  })
})

describe('retire', () => {
  it('destroys last, listed or not, in the state that the location had', () => {
    const { locations } = matrixOf(`${TWO_REGIONS}retire: { US-East-1: destroy, sa-east-1: destroy }`)
    expect(locations.map(({ id, retire, workspace }) => [id, retire, workspace])).toEqual([
      ['eu-west-1', undefined, 'eu-west-1'],
      ['sa-east-1', 'destroy', 'sa-east-1'],
      ['us-east-1', 'destroy', 'us-east-1'],
    ])
  })

  it('never plans what is kept, whatever its settings lack', () => {
    const { locations, kept } = matrixOf(
      `${TWO_REGIONS}retire: { us-east-1: keep }\noverrides: { us-*: { vars: { a: "\${env.GONE}" } } }`,
    )
    expect([ids(locations), ids(kept)]).toEqual([['eu-west-1'], ['us-east-1']])
  })

  it.each(['dev', 'eu-west-1', 'dev/eu-*', '*/eu-west-1', 'gone/eu-west-1', 'dev/'])('refuses the key %j', (key) => {
    expect(refusalOf(`${TWO_BY_TWO}retire:\n  "${key}": destroy`)).toContain(`c.yml:4: \`${key}\` is no location id`)
  })
})

describe('a state for each account', () => {
  const config = `${TWO_BY_TWO}states: per-account\n`

  it('holds the live regions, and no single one', () => {
    expect(locationOf(config, 'dev')).toMatchObject({ regions: ['us-east-1', 'eu-west-1'], workspace: 'dev' })
    expect(refusalOf(`${config}dir: \${region}`)).toContain('a `per-account` state has no single region')
  })

  it('retires one region, or the whole state', () => {
    const text = `${config}retire: { dev: destroy, prod/us-east-1: destroy }\nvars: { a: "\${provider_regions}" }`
    expect(matrixOf(text).locations).toMatchObject([
      { id: 'prod', retire: undefined, regions: ['eu-west-1'], vars: { a: ['eu-west-1', 'us-east-1'] } },
      { id: 'dev', retire: 'destroy' },
    ])
  })
})

it.each([
  ['backend-files: [all.hcl]', 'prod-eu-west-1', ['all.hcl']],
  ['backend-files: [all.hcl, "${account}.hcl"]', 'eu-west-1', ['all.hcl', 'prod.hcl']],
  ['backend-files: ${account}/${region}.hcl', 'default', ['prod/eu-west-1.hcl']],
  ['backend-files: all.hcl\noverrides: { prod: { backend-files: p.hcl } }', 'eu-west-1', ['all.hcl', 'p.hcl']],
])('leaves out of the workspace what the files vary by in %j', (text, workspace, files) => {
  expect(locationOf(TWO_BY_TWO + text, 'prod/eu-west-1')).toMatchObject({
    workspace,
    backendFiles: files.map((file) => `/repo/${file}`),
  })
})
