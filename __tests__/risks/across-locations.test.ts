import { describe, expect, it } from '@jest/globals'
import { unplanned } from '../../src/results/result.js'
import { type Risk, toFindings } from '../../src/risks/finding.js'
import { globalCollisions, globalObjectsOf } from '../../src/risks/rules/beyond-plan/global-collision.js'
import { localState } from '../../src/risks/rules/beyond-plan/local-state.js'
import { locationRemoved } from '../../src/risks/rules/beyond-plan/location-removed.js'
import { sharedStates } from '../../src/risks/rules/beyond-plan/shared-state.js'
import { stateChanged } from '../../src/risks/rules/beyond-plan/state-changed.js'
import { unmergedApply } from '../../src/risks/rules/beyond-plan/unmerged-apply.js'
import { mixedProviderVersions, withoutLockFile } from '../../src/risks/rules/beyond-plan/unpinned-providers.js'
import { create, remove, secretsOf } from '../plan/builder.js'
import { CLOUDS, type Scene, placedIn } from './scene.js'

const ID = 'eu-west-1'
const worded = (risks: Risk[] = []) => toFindings(risks, ID, [])

describe('global-collision', () => {
  async function collisions(...scenes: Scene[]): Promise<Map<string, Risk[]>> {
    const subjects = await Promise.all(scenes.map(placedIn))
    return globalCollisions(
      subjects.map((placed) => ({
        ...unplanned(placed.site.id, '', 'changes'),
        globalObjects: globalObjectsOf(placed, secretsOf(placed.plan)),
      })),
    )
  }

  describe.each(CLOUDS)('on $provider', ({ globalType, type, home, old, account, otherAccount }) => {
    const making = (region: string, name: string, accountId = account, what = globalType): Scene => ({
      at: { region, accountId },
      changes: [create(`${what}.app`, { name })],
    })

    it('fires in both locations that claim one name', async () => {
      const risks = await collisions(making(home, 'app'), making(old, 'App'))
      expect([...risks.keys()]).toEqual([home, old])
      expect(worded(risks.get(home))).toMatchObject([
        { rule: 'global-collision', headline: expect.stringContaining(`\`${home}\` and \`${old}\``) },
      ])
    })

    it.each<[string, Scene, Scene]>([
      ['two names', making(home, 'app-a'), making(old, 'app-b')],
      ['two accounts', making(home, 'app'), making(old, 'app', otherAccount)],
      ['regional objects', making(home, 'app', account, type), making(old, 'app', account, type)],
      [
        'an object that goes',
        making(home, 'app'),
        { at: old, changes: [remove(`${globalType}.app`, { name: 'app' })] },
      ],
    ])('is quiet for %s', async (_, first, second) => {
      expect((await collisions(first, second)).size).toBe(0)
    })
  })

  const bucketIn = (account: string, more = {}): Scene => ({
    at: { id: account, region: ID, account },
    changes: [create('aws_s3_bucket.logs', { bucket: 'shop-logs' }, more)],
  })

  it('fires across accounts for a bucket', async () => {
    expect([...(await collisions(bucketIn('dev'), bucketIn('prod'))).keys()]).toEqual(['dev', 'prod'])
  })

  it('fires for a sensitive name, and keeps it to itself', async () => {
    const marked = { after_sensitive: { bucket: true } }
    const findings = worded((await collisions(bucketIn('dev', marked), bucketIn('prod', marked))).get('dev'))
    expect(findings).toMatchObject([{ addresses: ['aws_s3_bucket.logs'] }])
    expect(JSON.stringify(findings)).not.toContain('shop-logs')
  })

  const www = { zone_id: 'Z1', name: 'www.example.com', type: 'A' }
  it.each([
    ['aws_route53_record', www, { ...www, name: 'WWW.example.com.', set_identifier: '' }, true],
    ['aws_route53_record', { ...www, set_identifier: 'a' }, { ...www, set_identifier: 'b' }, false],
    ['aws_route53_record', www, { ...www, type: 'AAAA' }, false],
    ['aws_route53_record', { ...www, zone_id: undefined }, { ...www, zone_id: undefined }, false],
    ['aws_iam_account_alias', { account_alias: 'a' }, { account_alias: 'b' }, true],
    ['aws_iam_account_password_policy', {}, {}, true],
    ['aws_iam_role_policy', { role: 'a', name: 'p' }, { role: 'b', name: 'p' }, false],
    ['aws_cloudfront_distribution', { aliases: ['a', 'b'] }, { aliases: ['b'] }, true],
    ['aws_cloudfront_distribution', { aliases: [] }, { aliases: [] }, false],
    ['aws_route53_zone', { name: 'a' }, { name: 'a' }, false],
  ])('for %s with %j and %j is %s', async (type, first, second, collides) => {
    const making = (at, values) => ({ at, changes: [create(`${type}.it`, values)] })
    expect((await collisions(making(ID, first), making('us-east-1', second))).size > 0).toBe(collides)
  })
})

describe('shared-state', () => {
  it('is an error for each location that shares a state, and for no other', () => {
    const risks = sharedStates([
      { id: 'a', state: '1', identity: 's3 key=app' },
      { id: 'b', state: '2' },
      { id: 'c', state: '1' },
    ])
    expect([...risks.keys()]).toEqual(['a', 'c'])
    expect(worded(risks.get('a'))).toMatchObject([{ level: 'error', headline: '`a` shares its state with `c`.' }])
  })
})

describe('location-removed', () => {
  const left = (addresses?: string[], canRetire = true) =>
    worded(locationRemoved(ID, { identity: 's3 key=app', addresses }, canRetire))

  it('prints the retire entry for a state with objects', () => {
    expect(left(['aws_sqs_queue.jobs'])).toMatchObject([{ level: 'blocking', snippet: `retire:\n  ${ID}: destroy` }])
  })

  it('fires for a state that cannot be read, and offers no entry that the config would refuse', () => {
    expect(left(undefined, false)).toMatchObject([
      { detail: expect.stringContaining('not be read'), snippet: undefined },
    ])
  })

  it('is quiet for an empty state', () => {
    expect(left([])).toEqual([])
  })
})

describe('state-changed', () => {
  const former = { identity: 'old', addresses: ['a.b'], workspace: 'default', settings: {}, isSameBackend: true }
  const changedFrom = (differences: Partial<typeof former>) =>
    worded(
      stateChanged(
        { id: ID, identity: 'new', adoption: () => ({ isOneOfMany: false }) },
        { ...former, ...differences },
      ),
    )

  it('prints the line that adopts the default workspace', () => {
    expect(changedFrom({})).toMatchObject([{ rule: 'state-changed', snippet: `default-workspace: ${ID}` }])
  })

  it.each([
    [{ stack: 'app', isOneOfMany: false }, `stacks:\n  app:\n    default-workspace: ${ID}`],
    [{ isOneOfMany: true }, `overrides:\n  ${ID}: { workspace: "default" }`],
  ])('prints lines that can stand beside those for other locations: %j', (adoption, snippet) => {
    expect(worded(stateChanged({ id: ID, identity: 'new', adoption: () => adoption }, former))).toMatchObject([
      { snippet },
    ])
  })

  it('prints an override for another backend key', () => {
    const [finding] = changedFrom({ isSameBackend: false, settings: { 'backend-config': { key: 'app' } } })
    expect(finding?.snippet).toBe(`overrides:\n  ${ID}: { workspace: "default", backend-config: {"key":"app"} }`)
  })

  it('is quiet when the old state is empty', () => {
    expect(changedFrom({ addresses: [] })).toEqual([])
  })
})

describe('local-state', () => {
  it.each([
    ['hosted', '/srv/app.tfstate', 1],
    ['self-hosted', '/repo/app.tfstate', 1],
    ['self-hosted', '/repository/app.tfstate', 0],
    ['hosted', undefined, 0],
    [undefined, '/repo/app.tfstate', 0],
  ] as const)('on the runner %s with the file %s has %d findings', (runner, file, count) => {
    expect(worded(localState(ID, file, '/repo', runner))).toHaveLength(count)
  })
})

describe('unmerged-apply', () => {
  const planned = unplanned(ID, 'ours', 'changes')
  const others = [
    { pullRequest: 7, states: [planned.state] },
    { pullRequest: 8, states: ['another'] },
  ]

  it('names only the pull requests that applied to this state', () => {
    expect(worded(unmergedApply(planned, others))).toMatchObject([{ fix: expect.stringContaining('#7') }])
  })

  it('is quiet for a plan that changes nothing', () => {
    expect(unmergedApply({ ...planned, status: 'unchanged' }, others)).toEqual([])
  })
})

describe('unpinned-providers', () => {
  it('warns of a missing lock file only when there are providers', () => {
    expect(worded(withoutLockFile(ID, ['hashicorp/aws'], false, 'tofu'))).toMatchObject([
      { level: 'warning', fix: expect.stringContaining('`tofu providers lock') },
    ])
    expect(withoutLockFile(ID, ['hashicorp/aws'], true)).toEqual([])
    expect(withoutLockFile(ID, [], false)).toEqual([])
  })

  it('warns the odd folder of a stack, and does not compare stacks', () => {
    const using = (id: string, stack: string, aws: string) => ({ id, stack, providerVersions: { aws } })
    const risks = mixedProviderVersions([
      using('a', 'app', '5.0.0'),
      using('b', 'app', '6.0.0'),
      using('c', 'app', '6.0.0'),
      using('d', 'dns', '4.0.0'),
    ])
    expect([...risks.keys()]).toEqual(['a'])
    expect(worded(risks.get('a'))[0]?.headline).toBe('`a` uses `aws` `5.0.0`, but `b` uses `6.0.0`.')
  })
})
