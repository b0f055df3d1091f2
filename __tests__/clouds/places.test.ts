import { describe, expect, it } from '@jest/globals'
import type { Fields } from '../../src/common/json.js'
import { isRegionCode, KNOWN_REGIONS } from '../../src/clouds/index.js'
import { placeOf } from '../../src/risks/places/placed-plan.js'
import { ACCOUNT, OTHER_ACCOUNT } from '../risks/scene.js'

const COMPUTE = 'https://www.googleapis.com/compute/v1/projects/shop'
const ABROAD = `arn:aws:sqs:us-east-1:${OTHER_ACCOUNT}:jobs`

describe('the region of an object', () => {
  it.each<[string, Fields, string]>([
    ['aws_sqs_queue', { arn: `arn:aws-cn:sqs:cn-north-1:${ACCOUNT}:q` }, 'cn-north-1'],
    ['aws_sqs_queue', { arn: `arn:aws-us-gov:sqs:us-gov-west-1:${ACCOUNT}:q` }, 'us-gov-west-1'],
    ['aws_sqs_queue', { arn: `arn:aws-eusc:sqs:eusc-de-east-1:${ACCOUNT}:q` }, 'eusc-de-east-1'],
    ['aws_sqs_queue', { arn: `arn:aws:sqs:mars-base-1:${ACCOUNT}:q` }, 'mars-base-1'],
    ['aws_sqs_queue', { url: `https://sqs.eu-west-2.amazonaws.com/${ACCOUNT}/q` }, 'eu-west-2'],
    ['aws_s3_bucket', { arn: 'arn:aws:s3:::logs', region: 'eu-west-1' }, 'eu-west-1'],
    ['aws_s3_bucket', { bucket_regional_domain_name: 'a-us-east-1.s3.eu-west-1.amazonaws.com' }, 'eu-west-1'],
    ['aws_db_instance', { address: 'db.c1x.ap-south-1.rds.amazonaws.com' }, 'ap-south-1'],
    ['aws_subnet', { availability_zone: 'ap-northeast-1a' }, 'ap-northeast-1'],
    ['aws_subnet', { availability_zone: 'us-west-2-lax-1a' }, 'us-west-2'],
    ['aws_subnet', { availability_zone: 'us-east-1-wl1-bos-wlz-1' }, 'us-east-1'],
    ['aws_lb_listener', { id: `arn:aws:elasticloadbalancing:eu-west-3:${ACCOUNT}:listener/a` }, 'eu-west-3'],
    ['aws_route53_resolver_rule', { region: 'eu-west-1' }, 'eu-west-1'],
    ['aws_wafv2_web_acl', { region: 'eu-west-1' }, 'eu-west-1'],
    ['google_compute_instance', { zone: 'europe-west10-b' }, 'europe-west10'],
    ['google_container_cluster', { location: 'us-central1-a' }, 'us-central1'],
    ['google_storage_bucket', { location: 'US-CENTRAL1' }, 'us-central1'],
    ['google_compute_subnetwork', { self_link: `${COMPUTE}/regions/asia-east1/subnetworks/a` }, 'asia-east1'],
    ['google_compute_address', { region: `${COMPUTE}/regions/asia-east1` }, 'asia-east1'],
    ['google_kms_crypto_key', { id: 'projects/shop/locations/me-west1/keyRings/r/cryptoKeys/k' }, 'me-west1'],
    ['azurerm_resource_group', { location: 'West Europe' }, 'westeurope'],
    ['azurerm_resource_group', { location: 'westeurope' }, 'westeurope'],
    ['azapi_resource', { location: 'Moon Central 2' }, 'mooncentral2'],
  ])('of %s with %j is %s', (type, values, region) => {
    expect(placeOf(type, values).region).toBe(region)
  })

  it.each<[string, Fields]>([
    ['aws_iam_role', { arn: `arn:aws:iam::${ACCOUNT}:role/a` }],
    ['aws_cloudfront_distribution', {}],
    ['aws_route53_record', { region: 'us-east-1' }],
    ['aws_waf_rule', {}],
    ['aws_dx_gateway', {}],
    ['aws_s3_account_public_access_block', {}],
    ['google_storage_bucket', { location: 'US' }],
    ['google_storage_bucket', { location: 'NAM4' }],
    ['google_kms_key_ring', { location: 'global' }],
    ['google_compute_network', { self_link: `${COMPUTE}/global/networks/a` }],
    ['google_project_iam_member', {}],
    ['azurerm_monitor_action_group', { location: 'Global' }],
  ])('of %s with %j is global', (type, values) => {
    const { global, region } = placeOf(type, values)
    expect({ global, region }).toEqual({ global: true })
  })

  it.each<[string, Fields]>([
    ['aws_vpc_peering_connection', { peer_region: 'us-east-1', peer_owner_id: OTHER_ACCOUNT }],
    ['aws_dynamodb_table', { replica: [{ region_name: 'us-east-1', arn: ABROAD }] }],
    ['aws_sqs_queue', { name: 'us-east-1', tags: { region: 'us-east-1' }, policy: ABROAD }],
    ['aws_sqs_queue', { arn: '' }],
    ['aws_sqs_queue', { arn: 'arn:aws:sqs:*:*:jobs' }],
    ['aws_cloudformation_stack_set_instance', { region: 'us-east-1' }],
    ['aws_cloudwatch_event_target', { arn: ABROAD }],
    ['aws_sns_topic_subscription', { arn: ABROAD, id: ABROAD }],
    ['google_compute_region_disk', { replica_zones: ['us-east1-b'], labels: { region: 'us-east1' } }],
    ['azurerm_cosmosdb_sql_database', { geo_location: [{ location: 'eastus' }] }],
    ['github_repository', { region: 'us-east-1' }],
  ])('of %s is not read from %j', (type, values) => {
    expect(placeOf(type, values)).toEqual({})
  })

  it('comes from the identity first, whose members can be null', () => {
    const identity = { region: 'eu-west-1', account_id: ACCOUNT }
    expect(placeOf('aws_sqs_queue', { arn: ABROAD }, identity)).toEqual({ region: 'eu-west-1', account: ACCOUNT })
    expect(placeOf('aws_sqs_queue', { arn: ABROAD }, { region: null }).region).toBe('us-east-1')
  })
})

describe('the account of an object', () => {
  it.each<[string, Fields, string | undefined]>([
    ['aws_iam_role', { arn: `arn:aws:iam::${ACCOUNT}:role/a` }, ACCOUNT],
    ['aws_iam_policy', { arn: 'arn:aws:iam::aws:policy/a' }, undefined],
    ['aws_organizations_account', { arn: `arn:aws:organizations::${ACCOUNT}:account/a` }, undefined],
    ['google_compute_disk', { project: 'shop' }, 'shop'],
    ['google_compute_disk', { id: 'projects/shop/zones/us-east1-b/disks/a' }, 'shop'],
    ['google_project', { id: 'projects/shop' }, undefined],
    ['azurerm_subnet', { id: '/subscriptions/ABC-1/resourceGroups/a' }, 'abc-1'],
  ])('of %s with %j is %s', (type, values, account) => {
    expect(placeOf(type, values).account).toBe(account)
  })
})

describe('region codes', () => {
  it('recognises every known region, and future ones of the same form', () => {
    expect([...KNOWN_REGIONS, 'ap-southwest-9', 'europe-east7'].filter((code) => !isRegionCode(code))).toEqual([])
  })

  it.each(['my-app-1', 'db-node-02', 'us-app1', 'global'])('does not take %s for one', (name) => {
    expect(isRegionCode(name)).toBe(false)
  })
})
