import { describe, expect, it } from '@jest/globals'
import { hasChanges } from '../../src/plan/plan.js'
import { addStateSecrets } from '../../src/plan/secret-sources.js'
import { Secrets } from '../../src/secrets/secrets.js'
import { readState, unchangedPlan } from '../../src/plan/state.js'
import { keep, stateOf } from './builder.js'

const QUEUE = 'aws_sqs_queue.jobs'
const AWS = 'provider["registry.terraform.io/hashicorp/aws"]'

describe('readState', () => {
  it('takes no output for an empty state', () => {
    expect(readState('\n')).toMatchObject({ lineage: undefined, objects: [], outputs: [] })
  })

  it.each(['{"version":3}', 'not JSON'])('refuses %s', (text) => {
    expect(() => readState(text)).toThrow('format version 4')
  })

  it('addresses objects as a plan does, and keeps data sources apart', () => {
    const addresses = [QUEUE, `${QUEUE}[0]`, `module.app["a"].${QUEUE}["b"]`]
    const state = stateOf([...addresses, 'data.aws_region.here'].map((address) => keep(address)))
    expect(state.objects.map(({ address }) => address)).toEqual(addresses)
    expect(state.dataReads).toMatchObject([{ address: 'data.aws_region.here' }])
    expect(hasChanges(unchangedPlan(state))).toBe(false)
  })

  it.each([
    [AWS, [], 'aws'],
    [`${AWS}.east`, [], 'aws.east'],
    [`${AWS}.each["eu-west-1"]`, [], 'aws.each'],
    [`module.a.module.dns_provider.${AWS}`, ['a', 'dns_provider'], 'aws'],
    ['provider.aws.east', [], 'aws.east'],
  ])('reads the provider %s', (provider, modulePath, name) => {
    expect(stateOf([keep(QUEUE)], provider).providers.get(QUEUE)).toEqual({ modulePath, name })
  })

  it('knows secrets by their marks, and by their names where marks are missing', () => {
    const path = [
      { type: 'get_attr', value: 'env' },
      { type: 'index', value: { type: 'string', value: 'DB' } },
    ]
    const attributes = { env: { DB: 'marked', MODE: 'open' }, master_password: 'only-named' }
    const state = {
      version: 4,
      outputs: { token: { value: 'an-output', sensitive: true }, url: { value: 'open' } },
      resources: [
        { mode: 'managed', type: 'a_b', name: 'c', instances: [{ attributes, sensitive_attributes: [path] }] },
      ],
    }
    const secrets = new Secrets()
    addStateSecrets(secrets, readState(JSON.stringify(state)))
    expect(secrets.all()).toEqual(['marked', 'an-output', 'only-named'])
  })
})
