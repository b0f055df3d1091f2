import { describe, expect, it } from '@jest/globals'
import type { Fields } from '../../src/common/json.js'
import { create, keep, remove, stateOf } from '../plan/builder.js'
import { block, findingsIn, queueIn, resource, rulesIn, type Scene, placedIn } from './scene.js'

const at = 'eu-west-1'
const QUEUE = 'aws_sqs_queue.jobs'
const IN_CHILD = `module.app.${QUEUE}`
const EAST = block('provider "aws"', 'alias = "east"', 'region = "us-east-1"')
const PROVIDERS = block('provider "aws"', 'region = var.region') + EAST
const call = (name: string, ...lines: string[]) => block(`module "${name}"`, `source = "./${name}"`, ...lines)

async function regionOfProvider(address: string, scene: Partial<Scene>): Promise<string | undefined> {
  const { objects } = await placedIn({ at, changes: [create(address)], ...scene })
  return objects[0]?.provider?.place.region
}

describe('the provider of a resource, from source', () => {
  const aliases = block('terraform', block('required_providers', 'aws = { configuration_aliases = [aws.cdn] }'))

  it.each([
    ['inheritance', call('app'), resource(QUEUE), at],
    ['a providers map', call('app', 'providers = { aws = aws.east }'), resource(QUEUE), 'us-east-1'],
    [
      'configuration_aliases',
      call('app', 'providers = { aws = aws, aws.cdn = aws.east }'),
      aliases + resource(QUEUE, 'provider = aws.cdn'),
      'us-east-1',
    ],
    [
      'a proxy block',
      call('app', 'providers = { "aws.cdn" = "aws.east" }'),
      block('provider "aws"', 'alias = "cdn"') + resource(QUEUE, 'provider = "aws.cdn"'),
      'us-east-1',
    ],
    [
      "the module's own block and arguments",
      call('app', 'where = "sa-east-1"'),
      block('provider "aws"', 'region = var.where') + resource(QUEUE),
      'sa-east-1',
    ],
    ['an alias that nobody passes', call('app'), resource(QUEUE, 'provider = aws.east'), undefined],
  ])('is followed through %s', async (_, root, child, region) => {
    const source = { 'main.tf': PROVIDERS + root, 'app/main.tf': child }
    expect(await regionOfProvider(IN_CHILD, { source })).toBe(region)
  })

  it('is inherited below a providers map, in every instance of the module', async () => {
    const source = {
      'main.tf': PROVIDERS + call('app', 'providers = { aws = aws.east }'),
      'app/main.tf': call('inner'),
      'app/inner/main.tf': resource(QUEUE),
    }
    expect(await regionOfProvider(`module.app["a.b"].module.inner[0].${QUEUE}`, { source })).toBe('us-east-1')
  })

  it.each([
    ['local.where', at],
    ['var.fallback', 'sa-east-1'],
    ['local.by_name["dr"]', 'us-west-2'],
    ['"${local.side}-west-3"', 'eu-west-3'],
    ['var.region == "a" ? "us-east-1" : "us-west-1"', 'us-west-1'],
    ['local.circle', undefined],
  ])('has the region %s as %s', async (expression, region) => {
    const locals = ['where = var.region', 'by_name = { dr = "us-west-2" }', 'side = "eu"', 'circle = local.circle']
    const source =
      block('variable "fallback"', 'default = "sa-east-1"') +
      block('locals', ...locals) +
      block('provider "aws"', `region = ${expression}`) +
      resource(QUEUE)
    expect(await regionOfProvider(QUEUE, { source })).toBe(region)
  })

  it('is read from .tf.json, with overrides', async () => {
    const source = {
      'main.tf.json': JSON.stringify({
        provider: { aws: [{ region: '${var.region}' }, { alias: 'east', region: 'us-east-1' }] },
        resource: { aws_sqs_queue: { jobs: { provider: 'aws.east' } } },
      }),
      'override.tf': block('provider "aws"', 'alias = "east"', 'region = "us-east-2"'),
    }
    expect(await regionOfProvider(QUEUE, { source })).toBe('us-east-2')
  })
})

describe('the provider of a resource, from plan JSON', () => {
  const constant = (value: string) => ({ region: { constant_value: value } })
  const planWith = (key: string, providers: Fields = {}) => {
    const resources = [{ mode: 'managed', type: 'aws_sqs_queue', name: 'jobs', provider_config_key: key }]
    return {
      variables: { region: { value: at }, stage: { value: 'prod' } },
      configuration: {
        provider_config: {
          aws: { name: 'aws', expressions: { region: { references: ['var.region'] } } },
          ...providers,
        },
        root_module: { module_calls: { app: { module: { resources } } } },
      },
    }
  }
  const east = { 'aws.east': { name: 'aws', alias: 'east', expressions: constant('us-east-1') } }
  const own = { 'module.app:aws': { name: 'aws', module_address: 'module.app', expressions: constant('sa-east-1') } }
  const byStage = { aws: { name: 'aws', expressions: { region: { references: ['var.stage'] } } } }

  it.each([
    ['the default, through a variable', planWith('aws', east), at],
    ['an alias', planWith('aws.east', east), 'us-east-1'],
    ["the module's own", planWith('module.app:aws', own), 'sa-east-1'],
    ['inherited, before Terraform 1.2', planWith('app:aws'), at],
    ['unknown before Terraform 1.2, when an alias may be passed in', planWith('app:aws', east), undefined],
    ['unknown when its variable holds no region', planWith('aws', byStage), undefined],
  ])('is %s', async (_, json, region) => {
    expect(await regionOfProvider(IN_CHILD, { json })).toBe(region)
  })

  it('shows a provider block in a module, but not an entry that only passes one on', async () => {
    const proxy = { 'module.app:aws': { name: 'aws', module_address: 'module.app' } }
    expect(await rulesIn({ at, json: planWith('module.app:aws', own) })).toEqual(['provider-in-module'])
    expect(await rulesIn({ at, json: planWith('aws', proxy) })).toEqual([])
  })
})

describe('what an alias puts in another region', () => {
  const source = PROVIDERS + resource(QUEUE, 'provider = aws.east')
  const abroad = queueIn('us-east-1')

  it('raises nothing when it is made, stays or was deleted by hand', async () => {
    expect(await rulesIn({ at, source, changes: [keep(QUEUE, abroad)] })).toEqual([])
    expect(await rulesIn({ at, source, changes: [create(QUEUE)], drift: [remove(QUEUE, abroad)] })).toEqual([])
  })

  it('is an ordinary destroy, also once its block is gone', async () => {
    const changes = [remove(QUEUE, abroad)]
    expect(await rulesIn({ at, source, changes })).toEqual(['destroy'])
    expect(await rulesIn({ at, source: PROVIDERS, changes })).toEqual(['destroy'])
  })

  it('is told from an old object by the provider in the state', async () => {
    const changes = [remove(QUEUE, abroad)]
    const byAlias = stateOf(changes, 'provider["registry.terraform.io/hashicorp/aws"].east')
    expect(await rulesIn({ at, source: PROVIDERS, changes, state: byAlias })).toEqual(['destroy'])
    expect(await rulesIn({ at, source: PROVIDERS, changes, state: stateOf(changes) })).toEqual([
      'destroy-in-old-region',
    ])
  })

  it('is an orphan when the alias has moved on', async () => {
    expect(await findingsIn({ at, source, drift: [remove(QUEUE, queueIn('us-west-2'))] })).toMatchObject([
      { rule: 'orphan-in-old-region', detail: expect.stringContaining('their provider now points at `us-east-1`') },
    ])
  })

  it('may be there under a second local name of the provider', async () => {
    const renamed = block('provider "awseast"', 'region = "us-east-1"') + resource(QUEUE, 'provider = awseast')
    expect(await rulesIn({ at, source: renamed, changes: [keep(QUEUE, abroad)] })).toEqual([])
  })

  it("may be anywhere under OpenTofu's for_each, until its region is dropped", async () => {
    const repeated = {
      'main.tofu':
        block('provider "aws"', 'alias = "each"', 'for_each = var.regions', 'region = each.key') +
        resource(QUEUE, 'provider = aws.each[each.key]'),
    }
    const scene = { source: repeated, tool: 'tofu' as const, changes: [remove(`${QUEUE}["us-east-1"]`, abroad)] }
    expect(await rulesIn({ ...scene, at: { regions: [at] } })).toEqual(['destroy'])
    expect(await rulesIn({ ...scene, at: { regions: [at], droppedRegions: ['us-east-1'] } })).toEqual([
      'destroy-in-old-region',
    ])
  })
})

describe('provider-in-module', () => {
  const withChild = (child: string) => ({ at, source: { 'main.tf': PROVIDERS + call('app'), 'app/main.tf': child } })

  it.each([
    block('provider "aws"', 'region = "us-east-1"'),
    block('provider "google"', 'project = "shop"'),
    block('provider "azurerm"', 'features {}'),
  ])('fires for %j', async (child) => {
    expect(await findingsIn(withChild(child))).toMatchObject([
      {
        rule: 'provider-in-module',
        level: 'warning',
        addresses: ['module.app'],
        source: { file: 'infra/app/main.tf' },
      },
    ])
  })

  it('is quiet for a block that only declares an alias', async () => {
    expect(await rulesIn(withChild(block('provider "aws"', 'alias = "cdn"')))).toEqual([])
  })
})
