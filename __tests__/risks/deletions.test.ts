import { describe, expect, it } from '@jest/globals'
import { keep, remove, replace, update } from '../plan/builder.js'
import { findingsIn, rulesIn } from './scene.js'

const at = { id: 'prod' }
const findingOf = async (rule, changes, site = {}) =>
  (await findingsIn({ at: { ...at, ...site }, changes })).find((finding) => finding.rule === rule)

describe('deletion-protected', () => {
  const protection = (changes, site = {}) => findingOf('deletion-protected', changes, site)

  it.each([
    ['google_cloud_run_v2_service', 'deletion_protection', true, false],
    ['google_redis_cluster', 'deletion_protection_enabled', true, false],
    ['google_bigtable_table', 'deletion_protection', 'PROTECTED', 'UNPROTECTED'],
    ['google_firestore_database', 'delete_protection_state', 'DELETE_PROTECTION_ENABLED', 'DELETE_PROTECTION_DISABLED'],
    ['google_spanner_database', 'enable_drop_protection', true, false],
    ['google_project', 'deletion_policy', 'PREVENT', 'DELETE'],
    ['aws_db_instance', 'deletion_protection', true, false],
    ['aws_cognito_user_pool', 'deletion_protection', 'ACTIVE', 'INACTIVE'],
    ['aws_lb', 'enable_deletion_protection', true, false],
    ['aws_emr_cluster', 'termination_protection', true, false],
  ])("goes by the state's value of %s.%s", async (type, name, on, off) => {
    const [address, guarded, open] = [`${type}.a`, { [name]: on }, { [name]: off }]
    const finding = {
      level: 'blocking',
      addresses: [address],
      fix: expect.stringContaining(`${name} = ${JSON.stringify(off)}`),
    }
    expect(await protection([remove(address, guarded)])).toMatchObject(finding)
    expect(await protection([replace(address, guarded, open)])).toMatchObject(finding)
    expect(await protection([replace(address, open, guarded)])).toBeUndefined()
    expect(await protection([update(address, guarded, open)])).toBeUndefined()
  })

  it('counts an instance only where the provider does not lift the protection', async () => {
    const instance = (more) => protection([remove('aws_instance.a', { disable_api_termination: true, ...more })])
    expect((await instance({ force_destroy: false })).fix).toContain('disable_api_termination = false')
    expect(await instance({ force_destroy: true })).toBeUndefined()
    expect(await instance({})).toBeUndefined()
  })

  it('finds the switch in a block', async () => {
    const changes = [remove('google_sql_database_instance.a', { settings: [{ deletion_protection_enabled: true }] })]
    expect((await protection(changes)).fix).toContain('settings.deletion_protection_enabled = false')
  })

  it('tells a retirement to wait for the first step', async () => {
    const changes = [remove('aws_lb.a', { enable_deletion_protection: true })]
    expect((await protection(changes, { retire: 'destroy' })).fix).toMatch(/First .* without `retire`.* Then retire it/)
  })

  it.each([
    ['aws_launch_template', { disable_api_termination: true }],
    ['google_sql_database_instance', { deletion_protection: true, deletion_policy: 'ABANDON' }],
    ['azurerm_key_vault', { purge_protection_enabled: true }],
    ['hcloud_server', { delete_protection: true }],
  ])('is quiet for %s with %j', async (type, values) => {
    expect(await protection([remove(`${type}.a`, values)])).toBeUndefined()
  })

  describe('on Azure', () => {
    const group = '/subscriptions/1/resourceGroups/shop'
    const ip = `${group}/providers/Microsoft.Network/publicIPAddresses/a`
    const lock = (scope, action = keep) => action('azurerm_management_lock.keep', { scope, lock_level: 'CanNotDelete' })
    const deleteIp = remove('azurerm_public_ip.a', { id: ip })

    it.each([
      ['on the object', [deleteIp, lock(ip)]],
      ['on its group', [deleteIp, lock(group.toLowerCase())]],
      ['on a member of the group', [remove('azurerm_resource_group.a', { id: group }), lock(ip)]],
    ])('names a lock %s', async (_, changes) => {
      expect((await protection(changes)).fix).toContain('remove the lock `azurerm_management_lock.keep`')
    })

    it.each([
      ['that goes too', [deleteIp, lock(ip, remove)]],
      ['on another group', [deleteIp, lock(group.slice(0, -1))]],
      ['that allows the update', [remove('azurerm_subnet_route_table_association.a', { id: ip }), lock(group)]],
    ])('is quiet for a lock %s', async (_, changes) => {
      expect(await protection(changes)).toBeUndefined()
    })
  })
})

describe('a delete that leaves the object', () => {
  it.each([
    ['google_storage_bucket', 'deletion_policy', 'ABANDON', 'DELETE'],
    ['google_logging_project_bucket_config', 'bucket_id', '_Default', 'audit'],
    ['aws_cloudwatch_log_group', 'skip_destroy', true, false],
    ['google_project', 'skip_delete', true, false],
  ])('of %s is a forget, by %s', async (type, name, keeps, deletes) => {
    const changes = (value) => [remove(`${type}.a`, { [name]: value })]
    expect((await findingOf('forget', changes(keeps))).detail).toContain(`${name} = ${JSON.stringify(keeps)}`)
    expect(await findingOf('destroy-data', changes(keeps))).toBeUndefined()
    expect(await rulesIn({ at, changes: changes(deletes) })).toEqual(['destroy-data'])
  })

  it("is lost data when only the replacement's setting would keep it", async () => {
    const changes = [replace('aws_cloudwatch_log_group.a', { skip_destroy: false }, { skip_destroy: true })]
    expect(await rulesIn({ at, changes })).toEqual(['destroy-data'])
  })
})

describe('destroy-data', () => {
  const namedIn = async (addresses) =>
    (
      await findingOf(
        'destroy-data',
        addresses.map((address) => remove(address)),
      )
    ).detail

  it('speaks of a replacement or a rename only where there may be one', async () => {
    const wordsFor = async (change, site = {}) => {
      const { detail, fix } = await findingOf('destroy-data', [change], site)
      return `${detail} ${fix}`.match(/replacement|rename/g)
    }
    expect(await wordsFor(replace('aws_s3_bucket.a', {}, {}))).toEqual(['replacement', 'rename'])
    expect(await wordsFor(remove('aws_s3_bucket.a'))).toEqual(['rename'])
    expect(await wordsFor(remove('aws_s3_bucket.a'), { retire: 'destroy' })).toBeNull()
  })

  it.each(
    [
      [
        'aws_db_instance',
        'aws_kms_key',
        'aws_s3_bucket',
        'aws_secretsmanager_secret',
        'aws_ecr_repository',
        'aws_cloudwatch_log_group',
      ],
      [
        'google_project',
        'google_spanner_database',
        'google_storage_bucket',
        'google_memorystore_instance',
        'google_logging_project_bucket_config',
      ],
      [
        'azurerm_resource_group',
        'azurerm_search_service',
        'azurerm_key_vault',
        'azurerm_eventhub',
        'azurerm_log_analytics_workspace',
      ],
    ].map((types) => [types]),
  )('names every object, the worst first: %j', async (types) => {
    const addresses = types.map((type) => `${type}.a`)
    expect((await namedIn(addresses.toReversed())).match(/\w+\.a\b/g)).toEqual(addresses)
  })

  it('gives every type with its count when there are too many', async () => {
    const logs = Array.from({ length: 40 }, (_, index) => `aws_cloudwatch_log_group.a[${index}]`)
    expect(await namedIn([...logs, 'aws_kms_key.a', 'aws_rds_cluster.a'])).toContain(
      '1 `aws_rds_cluster`, 1 `aws_kms_key`, 40 `aws_cloudwatch_log_group`',
    )
  })

  it.each([
    ['storage_account', 'account_replication_type', 'GRS', 'LRS', ['destroy-data']],
    ['storage_account', 'account_replication_type', 'RAGZRS', 'ZRS', ['destroy-data']],
    ['mssql_database', 'storage_account_type', 'Geo', 'Local', ['destroy-data']],
    ['recovery_services_vault', 'storage_mode_type', 'GeoRedundant', 'ZoneRedundant', ['destroy-data']],
    ['storage_account', 'account_replication_type', 'RAGRS', 'GRS', []],
    ['storage_account', 'account_replication_type', 'LRS', 'GRS', []],
    ['storage_account', 'account_replication_type', 'GRS', undefined, []],
  ])("judges the paired region's copy when %s.%s goes from %s to %s", async (type, name, old, next, rules) => {
    expect(await rulesIn({ at, changes: [update(`azurerm_${type}.a`, { [name]: old }, { [name]: next })] })).toEqual(
      rules,
    )
  })
})
