import { describe, expect, it } from '@jest/globals'
import { create, keep, remove, replace, stateOf, update } from '../plan/builder.js'
import { block, CLOUDS, CLOUDS_WITH_DEFAULT_REGION, findingsIn, queueIn, resource, rulesIn } from './scene.js'

describe.each(CLOUDS)('on $provider', ({ type, valuesIn, home, old, account, otherAccount, regionArgument }) => {
  const address = `${type}.jobs`
  const inAccount = { region: home, accountId: account }
  const ownArgument = resource(address, `${regionArgument} = "${old}"`)

  describe('destroy-in-old-region', () => {
    it('fires for a delete elsewhere, and names both places', async () => {
      expect(await findingsIn({ at: home, changes: [remove(address, valuesIn(old))] })).toMatchObject([
        {
          rule: 'destroy-in-old-region',
          level: 'blocking',
          addresses: [address],
          headline: `\`${home}\` will destroy 1 object in \`${old}\`.`,
          fix: expect.stringContaining(`retire \`${old}\``),
        },
      ])
    })

    it('fires for a delete in another account', async () => {
      expect(
        await findingsIn({ at: inAccount, changes: [remove(address, valuesIn(home, otherAccount))] }),
      ).toMatchObject([
        { rule: 'destroy-in-old-region', headline: expect.stringContaining(`in account \`${otherAccount}\``) },
      ])
    })

    it('leaves a delete at home to destroy', async () => {
      expect(await rulesIn({ at: inAccount, changes: [remove(address, valuesIn(home))] })).toEqual(['destroy'])
    })

    it('fires for a replacement that moves, and points at its block', async () => {
      const changes = [replace(address, valuesIn(old), valuesIn(home))]
      expect(await findingsIn({ at: home, changes, source: `\n${resource(address)}` })).toMatchObject([
        { rule: 'destroy-in-old-region', source: { file: 'infra/main.tf', line: 2 } },
      ])
    })

    it('blames the code, not the state, for a move away from home', async () => {
      const [finding] = await findingsIn({ at: home, changes: [replace(address, valuesIn(home), valuesIn(old))] })
      expect(finding?.rule).toBe('destroy-in-old-region')
      expect(finding?.detail).toContain(`makes them again in \`${old}\``)
      expect(finding?.fix).not.toContain('state')
    })

    it('leaves a replacement that stays elsewhere to destroy', async () => {
      const changes = [replace(address, valuesIn(old), valuesIn(old))]
      expect(await rulesIn({ at: home, changes, source: ownArgument })).toEqual(['destroy'])
    })
  })

  describe('orphan-in-old-region', () => {
    const changes = [create(address, { name: 'jobs' })]

    it('fires when refresh loses an object elsewhere', async () => {
      expect(await findingsIn({ at: home, changes, drift: [remove(address, valuesIn(old))] })).toMatchObject([
        { rule: 'orphan-in-old-region', addresses: [address], detail: expect.stringContaining('0 to destroy') },
      ])
    })

    it('fires when refresh loses an object in another account', async () => {
      const drift = [remove(address, valuesIn(home, otherAccount))]
      expect(await rulesIn({ at: inAccount, changes, drift })).toEqual(['orphan-in-old-region'])
    })

    it('takes a loss at home for a deletion by hand', async () => {
      expect(await rulesIn({ at: inAccount, changes, drift: [remove(address, valuesIn(home))] })).toEqual([])
    })

    it('takes a loss for a deletion by hand when the object is made there again', async () => {
      const drift = [remove(address, valuesIn(old))]
      const again = [create(address, valuesIn(old))]
      expect(await rulesIn({ at: home, changes: again, drift, source: ownArgument })).toEqual([])
    })

    it('fires when a destroy plan misses what the state holds', async () => {
      const state = stateOf([keep(address, valuesIn(old))])
      expect(await findingsIn({ at: { region: old, retire: 'destroy' }, state })).toMatchObject([
        { rule: 'orphan-in-old-region', headline: expect.stringContaining('would leave 1 object behind') },
      ])
    })

    it('is quiet when a destroy plan finds the neighbours of what it misses', async () => {
      const changes = [remove(address, valuesIn(old))]
      const state = stateOf([...changes, keep(`${type}.gone`, valuesIn(old))])
      expect(await rulesIn({ at: { region: old, retire: 'destroy' }, changes, state })).toEqual(['retirement'])
    })
  })

  describe('stranded-in-old-region', () => {
    const changes = [keep(address, valuesIn(old))]

    it('fires for an object that stays in another account', async () => {
      const abroad = [keep(address, valuesIn(home, otherAccount))]
      expect(await rulesIn({ at: inAccount, changes: abroad, source: resource(address) })).toEqual([
        'stranded-in-old-region',
      ])
    })

    it('is quiet when its own argument puts it there', async () => {
      expect(await rulesIn({ at: home, changes, source: ownArgument })).toEqual([])
    })

    it('is quiet without the code, which alone could give the reason', async () => {
      expect(await rulesIn({ at: home, changes })).toEqual([])
    })
  })

  describe('in a state that holds many regions', () => {
    const changes = [remove(address, valuesIn(old))]

    it('lets objects go from any listed region', async () => {
      expect(await rulesIn({ at: { regions: [home, old] }, changes })).toEqual(['destroy'])
    })

    it('calls deletes in a retired region a retirement', async () => {
      expect(
        await findingsIn({ at: { regions: [home], retiredRegions: { [old]: 'destroy' } }, changes }),
      ).toMatchObject([{ rule: 'retirement', headline: `Retiring \`${old}\` in \`prod\` destroys 1 object.` }])
    })

    it('blocks deletes in a region that was to be kept', async () => {
      expect(await findingsIn({ at: { regions: [home], retiredRegions: { [old]: 'keep' } }, changes })).toMatchObject([
        { rule: 'destroy-in-old-region', fix: expect.stringContaining('`removed` blocks') },
      ])
    })
  })
})

describe('a delete in another region', () => {
  it.each([
    [[], 'Give this state back'],
    [[keep('aws_sqs_queue.home', queueIn('eu-west-1'))], 'put there on purpose'],
  ])('has advice that fits the rest of the state', async (others, advice) => {
    const [finding] = await findingsIn({
      at: 'eu-west-1',
      changes: [remove('aws_sqs_queue.edge', queueIn('us-east-1')), ...others],
    })
    expect(finding).toMatchObject({ rule: 'destroy-in-old-region', fix: expect.stringContaining(advice) })
  })
})

describe('stranded-in-old-region', () => {
  const vault =
    '/subscriptions/22222222-2222-2222-2222-222222222222/resourceGroups/a/providers/Microsoft.KeyVault/vaults/b'
  it.each([
    [
      'google_pubsub_topic_iam_member',
      'topic',
      { topic: 'projects/shared-bus/topics/t', project: 'shared-bus' },
      'shop-prod',
    ],
    [
      'azurerm_key_vault_access_policy',
      'key_vault_id',
      { key_vault_id: vault, id: `${vault}/objectId/c` },
      '11111111-1111-1111-1111-111111111111',
    ],
  ])('is quiet for a %s whose parent is in another account', async (type, argument, values, accountId) => {
    const scene = { at: { accountId }, changes: [keep(`${type}.a`, values)] }
    expect(await rulesIn({ ...scene, source: resource(`${type}.a`, `${argument} = var.parent`) })).toEqual([])
    expect(await rulesIn({ ...scene, source: resource(`${type}.a`) })).toEqual(['stranded-in-old-region'])
  })

  it.each(CLOUDS_WITH_DEFAULT_REGION)('fires on $provider without an argument, or with a null', async (cloud) => {
    const address = `${cloud.type}.jobs`
    const scene = { at: cloud.home, changes: [keep(address, cloud.valuesIn(cloud.old))] }
    const passedAlong = block('variable "where"', 'default = null') + resource(address, 'region = var.where')
    expect(await rulesIn({ ...scene, source: resource(address) })).toEqual(['stranded-in-old-region'])
    expect(await rulesIn({ ...scene, source: passedAlong })).toEqual(['stranded-in-old-region'])
  })

  it.each([
    ['azurerm_container_app.web', 'container_app_environment_id', 'westeurope', 'eastus'],
    ['google_bigquery_table.sales', 'dataset_id', 'europe-west1', 'us-central1'],
  ])('is quiet for %s, which follows its %s', async (address, parent, at, location) => {
    const source = resource(address, `${parent} = "a"`)
    expect(await rulesIn({ at, changes: [keep(address, { location })], source })).toEqual([])
  })
})

describe('a provider upgrade', () => {
  it('is no move when region goes from null to a value', async () => {
    const [before, after] = [{ region: null }, { region: 'eu-west-1' }]
    const changes = [update('aws_route.a', before, after), replace('aws_route.b', before, after)]
    expect(await findingsIn({ at: 'eu-west-1', changes, drift: changes.slice(0, 1) })).toMatchObject([
      { rule: 'destroy', addresses: ['aws_route.b'] },
    ])
  })
})

describe('an object without a place', () => {
  const route = remove('aws_route.out', { id: 'r-1' })
  const queue = remove('aws_sqs_queue.jobs', queueIn('us-east-1'))

  it('is where its neighbours are, and the finding says so', async () => {
    expect(await findingsIn({ at: 'eu-west-1', drift: [route, queue] })).toMatchObject([
      {
        addresses: ['aws_route.out', 'aws_sqs_queue.jobs'],
        detail: expect.stringContaining('The place of `aws_route.out` is inferred'),
      },
    ])
  })

  it('stays unknown alone, and is counted with the orphans when its neighbours disagree', async () => {
    const other = remove('aws_sqs_queue.other', queueIn('eu-west-1'))
    expect(await rulesIn({ at: 'eu-west-1', drift: [route] })).toEqual([])
    expect(await findingsIn({ at: 'eu-west-1', drift: [route, queue, other] })).toMatchObject([
      { addresses: ['aws_route.out', 'aws_sqs_queue.jobs'] },
    ])
  })

  it('is not placed when it is global', async () => {
    expect(await findingsIn({ at: 'eu-west-1', drift: [remove('aws_iam_role.app'), queue] })).toMatchObject([
      { addresses: ['aws_sqs_queue.jobs'] },
    ])
  })

  it('does not follow a neighbour that its own argument keeps elsewhere', async () => {
    const network = { location: 'eastus' }
    const changes = [replace('azurerm_virtual_network.hub', network, network), remove('azurerm_subnet.a')]
    const source = resource('azurerm_virtual_network.hub', 'location = "eastus"')
    expect(await rulesIn({ at: 'westeurope', changes, source })).toEqual(['destroy'])
  })
})

describe("an object of another cloud than the location's region", () => {
  const queue = remove('aws_sqs_queue.jobs', queueIn('us-east-1'))

  it('is in an old region when the plan holds nothing of that cloud', async () => {
    expect(await rulesIn({ at: 'europe-west1', changes: [queue] })).toEqual(['destroy-in-old-region'])
  })

  it('is at home beside objects of that cloud', async () => {
    const changes = [queue, keep('google_compute_address.web', { region: 'europe-west1' })]
    expect(await rulesIn({ at: 'europe-west1', changes })).toEqual(['destroy'])
  })
})

describe('objects in several old regions', () => {
  it('make one finding for each region', async () => {
    const changes = ['us-east-1', 'us-west-2', 'us-east-1'].map((region, index) =>
      remove(`aws_sqs_queue.jobs[${index}]`, queueIn(region)),
    )
    const findings = await findingsIn({ at: 'eu-west-1', changes })
    expect(findings.map(({ addresses }) => addresses)).toEqual([
      ['aws_sqs_queue.jobs[0]', 'aws_sqs_queue.jobs[2]'],
      ['aws_sqs_queue.jobs[1]'],
    ])
  })
})
