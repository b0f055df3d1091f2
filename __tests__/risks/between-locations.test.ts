import { describe, expect, it } from '@jest/globals'
import { toFindings } from '../../src/risks/finding.js'
import { destroyImported, ownershipOf } from '../../src/risks/rules/beyond-plan/destroy-imported.js'
import { foreignReferences, foreignReferencesOf } from '../../src/risks/rules/beyond-plan/foreign-reference.js'
import { create, keep, remove, secretsOf } from '../plan/builder.js'
import { block, OTHER_ACCOUNT, placedIn, queueIn, resource } from './scene.js'

const [US, EU, AP] = ['us-east-1', 'eu-west-1', 'ap-south-1']
const findingsOf = (risks) => [...risks].flatMap(([id, own]) => toFindings(own, id, []))

describe('destroy-imported', () => {
  const QUEUE = 'aws_sqs_queue.jobs'
  const importing = (address, values) => keep(address, values, { importing: { id: 'jobs' } })
  async function between(old, other, { region = US, source = undefined, tool = 'terraform' } = {}) {
    const scenes = [
      { at: { id: 'old', region: US }, changes: [old], source },
      { at: { id: 'new', region }, changes: [other] },
    ]
    const owners = (await Promise.all(scenes.map(placedIn))).map((placed) => ({
      id: placed.site.id,
      command: 'run',
      ...ownershipOf(placed, secretsOf(placed.plan)),
    }))
    return findingsOf(destroyImported(owners, tool))
  }

  it.each([
    ['imported', importing],
    ['held', keep],
  ])('fires for an object that is %s elsewhere, and prints a block without instance keys', async (verb, having) => {
    const old = remove(`module.app["a.b"].${QUEUE}[0]`, queueIn(US))
    expect(await between(old, having(QUEUE, queueIn(US)))).toMatchObject([
      {
        level: 'blocking',
        headline: `\`old\` will destroy 1 object ${verb} by \`new\`.`,
        snippet: `removed {\n  from = module.app.${QUEUE}\n\n  lifecycle {\n    destroy = false\n  }\n}`,
      },
    ])
  })

  it('prints what OpenTofu takes, and a command for a resource that is still declared', async () => {
    const pair = [remove(`${QUEUE}[0]`, queueIn(US)), importing(QUEUE, queueIn(US))]
    expect(await between(...pair, { tool: 'tofu' })).toMatchObject([{ snippet: `removed {\n  from = ${QUEUE}\n}` }])
    expect(await between(...pair, { source: resource(QUEUE, 'count = 0') })).toMatchObject([
      { snippet: `run state rm '${QUEUE}[0]'` },
    ])
  })

  it.each([
    ['another account', QUEUE, queueIn(US), queueIn(US, OTHER_ACCOUNT), US],
    ['the same id in another region', 'aws_cloudwatch_log_resource_policy.a', { id: 'a' }, { id: 'a' }, EU],
    ["another cluster's namespace", 'kubernetes_namespace.a', { id: 'a' }, { id: 'a' }, EU],
    ['an object that its provider leaves running', QUEUE, { id: 'a', skip_destroy: true }, { id: 'a' }, US],
  ])('is quiet for %s', async (_, address, deleted, held, region) => {
    expect(await between(remove(address, deleted), keep(address, held), { region })).toEqual([])
  })
})

describe('foreign-reference', () => {
  const GROUP = 'aws_cloudwatch_log_group.app'
  const KEY = `arn:aws:kms:${US}:111111111111:key/1`
  const STACK = [US, EU, AP, 'us-central1', 'europe-west1', 'eastus', 'westeurope']
  async function across(regions, source, values, address = GROUP, written = {}) {
    const placed = await Promise.all(regions.map((at) => placedIn({ at, source, changes: [create(address, values)] })))
    const facts = placed.map((it) => ({ id: it.site.id, foreignReferences: foreignReferencesOf(it, STACK, written) }))
    return findingsOf(foreignReferences(facts))
  }
  const withKey = (expression, more = '', written = {}) =>
    across([US, EU, AP], resource(GROUP, `kms_key_id = ${expression}`) + more, { kms_key_id: KEY }, GROUP, written)

  it.each([
    [`"${KEY}"`],
    [`"arn:aws:kms:${US}:\${data.aws_caller_identity.me.account_id}:key/1"`],
    [`format("arn:aws:kms:${US}:%s:key/1", var.account)`],
    ['local.keys.logs', block('locals', `keys = { logs = "${KEY}" }`)],
    ['var.key', '', { key: KEY }],
  ])('is one warning for %s in many locations', async (...given) => {
    expect(await withKey(...given.slice(0, 3))).toMatchObject([
      { level: 'warning', location: EU, headline: `\`${GROUP}\` points at \`${US}\` from \`${EU}\` and \`${AP}\`.` },
    ])
  })

  it.each([
    [`data.aws_kms_key.by_region["${US}"].arn`, '', {}],
    [`var.region == "${US}" ? aws_kms_key.own.arn : data.aws_kms_key.home.arn`, '', {}],
    ['local.shared.key', block('locals', `shared = { home = "${US}", key = data.aws_kms_key.home.arn }`), {}],
    ['var.from_an_output', '', { from_an_output: null }],
  ])('is quiet for %s', async (expression, more, written) => {
    expect(await withKey(expression, more, written)).toEqual([])
  })

  it.each([
    [EU, 'aws_subnet', 'availability_zone', `${US}a`, 1],
    [EU, 'aws_lambda_function', 'image_uri', `111111111111.dkr.ecr.${US}.amazonaws.com/app`, 1],
    [EU, 'aws_lambda_event_source_mapping', 'event_source_arn', queueIn(US).arn, 1],
    ['europe-west1', 'google_compute_address', 'subnetwork', 'projects/a/regions/us-central1/subnetworks/b', 1],
    ['westeurope', 'azurerm_linux_web_app', 'endpoint', 'https://eastus.api.cognitive.microsoft.com', 1],
    [EU, 'aws_sqs_queue', 'kms_master_key_id', KEY.replace(US, 'sa-east-1'), 0],
    [EU, 'aws_sqs_queue', 'name', `${US}a`, 0],
    [EU, 'aws_sqs_queue', 'policy', KEY, 0],
    [EU, 'aws_kms_replica_key', 'primary_key_arn', KEY, 0],
    [EU, 'aws_db_instance', 'replicate_source_db', KEY, 0],
    [EU, 'aws_cloudfront_distribution', 'web_acl_id', KEY, 0],
    [EU, 'aws_cognito_user_pool_domain', 'certificate_arn', KEY, 0],
  ])('in %s, for %s with %s = %s, has %d findings', async (at, type, argument, value, count) => {
    const source = resource(`${type}.it`, `${argument} = "${value}"`)
    expect(await across([at], source, { [argument]: value }, `${type}.it`)).toHaveLength(count)
  })
})
