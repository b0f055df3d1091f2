import { describe, expect, it } from '@jest/globals'
import { globalCollisions, globalObjectsOf } from '../../src/risks/rules/beyond-plan/global-collision.js'
import { create, secretsOf } from '../plan/builder.js'
import { block, placedIn, resource } from './scene.js'

/** In the values, undefined is set to something unknown, and `COMPUTED` is left to the provider. */
const COMPUTED = Symbol('computed')

async function objectsIn(region, [type, values, { project = 'shop', provider = '', ...more } = {}]) {
  const entries = Object.entries(values)
  const isUnknown = ([, value]) => value === undefined || value === COMPUTED
  const lines = entries.filter(([, value]) => value !== COMPUTED && value !== null).map(([name]) => `${name} = var.it`)
  const after_unknown = Object.fromEntries(entries.filter(isUnknown).map(([name]) => [name, true]))
  const placed = await placedIn({
    at: { region, environment: { GOOGLE_PROJECT: project, GOOGLE_REGION: region } },
    source: block('provider "google"', provider) + resource(`${type}.a`, ...lines),
    changes: [
      create(`${type}.a`, Object.fromEntries(entries.filter((entry) => !isUnknown(entry))), { after_unknown, ...more }),
    ],
  })
  return { id: region, globalObjects: globalObjectsOf(placed, secretsOf(placed.plan)) }
}

const collide = async (first, second = first) =>
  globalCollisions([await objectsIn('us-central1', first), await objectsIn('europe-west1', second)]).size === 2

describe('Google', () => {
  const role = 'roles/viewer'
  const bucket = (form, more = {}) => [`google_storage_bucket_iam_${form}`, { bucket: 'logs', role, ...more }]
  const service = (more, options = {}) => [
    'google_cloud_run_v2_service_iam_binding',
    { name: 'web', role, project: COMPUTED, location: COMPUTED, ...more },
    options,
  ]
  const key = (path) => ['google_kms_crypto_key_iam_binding', { crypto_key_id: path, role }]
  const keyPath = (ring) => `projects/shop/locations/us-central1/keyRings/${ring}/cryptoKeys/key`
  const topic = (project, more = {}) => ['google_pubsub_topic', { name: 'jobs', project }, { project, ...more }]
  const audit = (service) => ['google_folder_iam_audit_config', { folder: 'folders/1', service }]

  it.each([
    ['two bindings of a role', bucket('binding', { members: ['a'] }), bucket('binding', { members: ['b'] })],
    ['a binding in the state and a new one', bucket('binding', { bucket: 'b/logs', etag: 'x' }), bucket('binding')],
    ['a binding and a member of its role', bucket('binding'), bucket('member', { member: 'a' })],
    ['a policy and any member', bucket('policy', { role: null }), bucket('member', { member: 'a' })],
    ['a short and a full path', key('shop/us-central1/ring/key'), key(keyPath('ring'))],
    ['a bare name and a full path', service({}), service({ name: 'projects/shop/locations/us-central1/services/web' })],
    ["one service's audit settings", audit('allServices'), audit('allServices')],
    ['a topic in one project', topic('shop'), topic('shop')],
  ])('has a collision for %s', async (_, first, second) => {
    expect(await collide(first, second)).toBe(true)
  })

  const computed = { provider: 'project = format("shop-%s", var.short)' }
  it.each([
    ['two members', bucket('member', { member: 'a' }), bucket('member', { member: 'b' })],
    ['two roles', bucket('binding'), bucket('binding', { role: 'roles/editor' })],
    ['two conditions', bucket('binding'), bucket('binding', { condition: [{ title: 'by day' }] })],
    ['two buckets', bucket('binding'), bucket('binding', { bucket: 'other' })],
    [
      'targets that are not known yet',
      bucket('binding', { bucket: undefined }),
      bucket('binding', { bucket: undefined }),
    ],
    ["each region's own service", service({}), service({})],
    ['two projects', service({ location: 'us-east1' }), service({ location: 'us-east1' }, { project: 'other' })],
    ['two key rings', key(keyPath('a')), key(keyPath('b'))],
    ["two services' audit settings", audit('a.googleapis.com'), audit('b.googleapis.com')],
    ['a project for each region', topic('shop-us'), topic('shop-eu')],
    ['projects that only Terraform computes', topic('shop-us', computed), topic('shop-eu', computed)],
  ])('has none for %s', async (_, first, second) => {
    expect(await collide(first, second)).toBe(false)
  })

  it('shows no piece of a sensitive path', async () => {
    const found = await objectsIn('us-central1', [
      ...key(keyPath('hush')),
      { after_sensitive: { crypto_key_id: true } },
    ])
    expect(found.globalObjects).toHaveLength(2)
    expect(JSON.stringify(found)).not.toContain('hush')
  })
})

describe('Azure', () => {
  const inGroup = (type, more = {}) => [`azurerm_${type}`, { name: 'app', resource_group_name: 'shop', ...more }]
  const located = (type, location, more) => inGroup(type, { location, ...more })

  it.each([
    ['virtual_network', {}, {}],
    ['network_security_group', {}, { resource_group_name: 'SHOP' }],
    ['service_plan', { sku_name: 'B1' }, { sku_name: 'P1v3' }],
    ['container_app_job', { latest_revision_name: COMPUTED, container_app_environment_id: undefined }, {}],
    ['netapp_pool', { account_name: 'a' }, { account_name: 'a' }],
  ])('has a collision for %s, whatever the location', async (type, first, second) => {
    expect(await collide(located(type, 'eastus', first), located(type, 'westeurope', second))).toBe(true)
  })

  it.each([
    ['public_ip', {}, { name: 'other' }],
    ['public_ip', {}, { resource_group_name: 'other' }],
    ['public_ip', { resource_group_name: undefined }, { resource_group_name: undefined }],
    ['netapp_pool', { account_name: 'a' }, { account_name: 'b' }],
    ['netapp_pool', { account_name: undefined }, { account_name: undefined }],
    ['healthcare_fhir_service', { workspace_id: 'a' }, { workspace_id: 'b' }],
  ])('has none for %s with %j and %j', async (type, first, second) => {
    expect(await collide(located(type, 'eastus', first), located(type, 'westeurope', second))).toBe(false)
  })

  it.each([
    ['subnet', 'virtual_network_name'],
    ['dev_center_catalog', 'dev_center_id'],
    ['eventgrid_system_topic_event_subscription', 'system_topic'],
  ])('has one for %s only under the same parent', async (type, parent) => {
    expect(await collide(inGroup(type, { [parent]: 'a' }))).toBe(true)
    expect(await collide(inGroup(type, { [parent]: 'a' }), inGroup(type, { [parent]: 'b' }))).toBe(false)
  })
})
