import { describe, expect, it } from '@jest/globals'
import {
  addressesToVerify,
  createdInWrongAccount,
  isAccountUnverified,
} from '../../src/risks/rules/in-plan/wrong-account.js'
import { regionsUsedInstead } from '../../src/risks/rules/in-plan/wrong-region.js'
import { create, keep, stateOf } from '../plan/builder.js'
import {
  ACCOUNT,
  block,
  CLOUDS,
  CLOUDS_WITH_DEFAULT_REGION,
  findingsIn,
  OTHER_ACCOUNT,
  resource,
  rulesIn,
  placedIn,
} from './scene.js'

describe.each(CLOUDS_WITH_DEFAULT_REGION)('wrong-region on $provider', (cloud) => {
  const { provider, type, globalType, home, old, valuesIn } = cloud
  const address = `${type}.jobs`
  const changes = [create(address, {}, { after_unknown: { region: true } })]
  const pinned = block(`provider "${provider}"`, `region = "${old}"`)

  it('fires for a pinned default provider, and points at its block', async () => {
    const source = { 'main.tf': resource(address), 'providers.tf': pinned }
    expect(await findingsIn({ at: home, changes, source })).toMatchObject([
      { rule: 'wrong-region', level: 'blocking', source: { file: 'infra/providers.tf', line: 1 } },
    ])
  })

  it('is the only finding for objects that already live there', async () => {
    const existing = [keep(address, valuesIn(old))]
    expect(await rulesIn({ at: home, changes: existing, source: pinned + resource(address) })).toEqual(['wrong-region'])
  })

  it.each(['var.region', 'lookup(local.regions, "a")'])('is quiet for region = %s', async (expression) => {
    const source = block(`provider "${provider}"`, `region = ${expression}`) + resource(address)
    expect(await rulesIn({ at: home, changes, source })).toEqual([])
  })

  it('is quiet when the resource chooses its region', async () => {
    expect(await rulesIn({ at: home, changes, source: pinned + resource(address, 'region = var.region') })).toEqual([])
  })

  it('is quiet for global objects', async () => {
    const source = pinned + resource(`${globalType}.a`)
    expect(await rulesIn({ at: home, changes: [create(`${globalType}.a`)], source })).toEqual([])
  })

  it('is quiet in a state that holds many regions', async () => {
    expect(await rulesIn({ at: { regions: [home] }, changes, source: pinned + resource(address) })).toEqual([])
  })
})

describe('wrong-region', () => {
  it('follows a lookup', async () => {
    const source =
      block('locals', 'regions = { prod = "us-east-1" }') +
      block('provider "aws"', 'region = lookup(local.regions, "prod")') +
      resource('aws_sqs_queue.jobs')
    expect(await rulesIn({ at: 'eu-west-1', changes: [create('aws_sqs_queue.jobs')], source })).toEqual([
      'wrong-region',
    ])
  })

  it.each([
    [['westeurope'], ['westeurope']],
    [['westeurope', 'eastus'], []],
  ])('notes a root without a default region that creates in %j', async (locations, noted) => {
    const changes = locations.map((location) => create(`azurerm_resource_group.${location}`, { location }))
    expect(regionsUsedInstead(await placedIn({ at: 'eastus', changes }))).toEqual(noted)
  })

  it("is quiet for a second cloud's provider", async () => {
    const source = block('provider "aws"', 'region = "us-east-1"') + resource('aws_sqs_queue.jobs')
    const changes = [create('aws_sqs_queue.jobs'), create('azurerm_public_ip.web', { location: 'westeurope' })]
    expect(await rulesIn({ at: 'westeurope', changes, source })).toEqual([])
  })
})

describe.each(CLOUDS)('wrong-account on $provider', (cloud) => {
  const { provider, type, home, account, otherAccount, accountSetting, caller, valuesIn } = cloud
  const address = `${type}.jobs`
  const scene = { at: { region: home, accountId: account }, changes: [create(address)], source: resource(address) }
  const withProvider = (id: string) => ({
    ...scene,
    source: block(`provider "${provider}"`, accountSetting(id)) + scene.source,
  })
  const withCaller = (id: string) => {
    const read = { mode: 'data', type: caller.type, name: 'me', values: { [caller.attribute]: id } }
    return {
      ...scene,
      source: block(`data "${caller.type}" "me"`) + scene.source,
      json: { prior_state: { values: { root_module: { resources: [read] } } } },
    }
  }

  it.each([
    ['provider', withProvider],
    ['caller identity', withCaller],
  ])('fires only when the %s names another account', async (_, naming) => {
    expect(await findingsIn(naming(otherAccount))).toMatchObject([
      { rule: 'wrong-account', addresses: [address], headline: expect.stringContaining(otherAccount) },
    ])
    expect(await rulesIn(naming(account))).toEqual([])
  })

  it('is quiet without a configured id', async () => {
    expect(await rulesIn({ ...withProvider(otherAccount), at: home })).toEqual([])
  })

  it('is quiet for an alias in another account, and does not verify its objects', async () => {
    const source =
      block(`provider "${provider}"`, 'alias = "audit"', accountSetting(otherAccount)) +
      resource(address, `provider = ${provider}.audit`)
    expect(await rulesIn({ ...scene, source })).toEqual([])
    expect(addressesToVerify(await placedIn({ ...scene, source }))).toEqual([])
  })

  it('leaves the account unverified when the plan names none', async () => {
    const placed = await placedIn(scene)
    expect(isAccountUnverified(placed)).toBe(true)
    expect(addressesToVerify(placed)).toEqual([address])
    expect(isAccountUnverified(await placedIn(withCaller(account)))).toBe(false)
  })

  it('checks new objects by their own ids after the apply', () => {
    const madeIn = (id: string) =>
      createdInWrongAccount(home, account, stateOf([keep(address, valuesIn(home, id))]).objects, 'terraform')
    expect(madeIn(otherAccount)).toMatchObject([{ rule: 'wrong-account', addresses: [address] }])
    expect(madeIn(account)).toEqual([])
  })
})

describe('wrong-account', () => {
  it('fires for an id that has lost a digit', async () => {
    const at = { region: 'eu-west-1', accountId: ACCOUNT.slice(1), roleAccount: ACCOUNT }
    expect(
      await rulesIn({ at, changes: [create('aws_sqs_queue.jobs')], source: resource('aws_sqs_queue.jobs') }),
    ).toEqual(['wrong-account'])
  })

  const at = { region: 'eu-west-1', accountId: ACCOUNT, roleAccount: OTHER_ACCOUNT }
  const changes = [create('aws_sqs_queue.jobs')]
  const queue = resource('aws_sqs_queue.jobs')

  it('fires for a role in another account', async () => {
    expect(await rulesIn({ at, changes, source: queue })).toEqual(['wrong-account'])
  })

  it('is quiet when the provider goes on from that role to the right account', async () => {
    const role = block('assume_role', `role_arn = "arn:aws:iam::${ACCOUNT}:role/deploy"`)
    expect(await rulesIn({ at, changes, source: block('provider "aws"', role) + queue })).toEqual([])
  })

  it("does not compare a project's number with its name", async () => {
    const source = block('provider "google"', 'project = "123456789"') + resource('google_compute_address.web')
    const inProject = { region: 'europe-west1', accountId: 'shop' }
    expect(await rulesIn({ at: inProject, changes: [create('google_compute_address.web')], source })).toEqual([])
  })
})
