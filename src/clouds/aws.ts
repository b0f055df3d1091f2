import { dig, type Fields, isList, textAt } from '../common/json.js'
import { memoized } from '../common/lists.js'
import { AWS_UNIQUE_NAMES } from './aws-global-names.js'
import { captured, type Cloud, COMPASS_POINT, type Place, words } from './cloud.js'

const REGION = String.raw`(?:[a-z]{2}|eusc)(?:-[a-z]+){1,2}-\d{1,2}`
const WHOLE_REGION = new RegExp(String.raw`^(?:[a-z]{2}|eusc)(?:-[a-z]+)?-${COMPASS_POINT}-\d{1,2}$`)
// Zones, Local Zones and Wavelength Zones all start with their region.
const ZONE = new RegExp(`^(${REGION})(?:[a-z]|-.+)?$`)
const HOST = new RegExp(
  String.raw`^(?:https://)?[^/]*?[.-](${REGION})\.(?:[a-z-]+\.)?amazonaws\.com(?:\.cn)?(?:[:/]|$)`,
)
const REFERENCES = [
  String.raw`\barn:aws[a-z-]*:[a-z0-9-]+:(${REGION}):`,
  String.raw`(?:\.|\bs3-|\bs3-website-)(${REGION})\.(?:[a-z0-9-]+\.)?(?:amazonaws\.com|on\.aws|api\.aws)`,
  String.raw`^(${REGION})(?:[a-z]|-[a-z]{3}-\d[a-z])$`,
].map((pattern) => new RegExp(pattern, 'g'))
// The region is any code, but not `*` or `global`.
const ARN = /^arn:[^:]*:[^:]*:(?:([a-z]+(?:-[a-z0-9]+)+)|[^:]*)(?::(\d{12})(?=:|$)|(?=:|$))/
const ACCOUNT = /^\d{12}$/
const REGION_VARIABLES = ['AWS_REGION', 'AWS_DEFAULT_REGION']

const GLOBAL_SERVICES = words(
  `account billing bcmdataexports budgets ce cloudfront cloudfrontkeyvaluestore costoptimizationhub cur
  globalaccelerator iam networkmanager notifications notificationscontacts organizations pricing rolesanywhere
  route53 route53domains route53recoverycontrolconfig route53recoveryreadiness shield waf`,
)
const GLOBAL_TYPES = words(
  `backup_global_settings chimesdkvoice_global_settings cloudtrail_organization_delegated_admin_account dx_gateway
  fms_admin_account ram_sharing_with_organization s3_account_public_access_block savingsplans_savings_plan
  servicecatalog_organizations_access uxc_account_customizations vpc_ipam_organization_admin_account`,
  'aws_',
)
/** Their `region` is what they act on, not where they are. */
const REGION_IS_A_TARGET = words(
  `cloudformation_stack_set_instance config_aggregate_authorization dx_hosted_connection servicequotas_template
  ssmincidents_replication_set`,
  'aws_',
)
/** Their ARN belongs to the object that they attach to, which may be in another region or account. */
const BORROWED_ARN =
  /_accepter$|^aws_(cloudwatch_event_target|sns_topic_subscription|dynamodb_global_table|organizations_.+)$/
/** Attributes that hold the object's own host name. */
const OWN_HOST: Record<string, string> = {
  aws_sqs_queue: 'url',
  aws_ecr_repository: 'repository_url',
  aws_db_instance: 'address',
  aws_s3_bucket: 'bucket_regional_domain_name',
}

const isGlobal = memoized(
  (type) =>
    !type.startsWith('aws_route53_resolver_') &&
    (GLOBAL_TYPES.includes(type) || GLOBAL_SERVICES.includes(type.split('_')[1] ?? '')),
)

/** The pattern's group, or else its whole match. */
function partOf(text: string | undefined, pattern: RegExp): string | undefined {
  const match = text === undefined ? null : pattern.exec(text)
  return match?.[1] ?? match?.[0]
}

function arnPlace(arn: string | undefined): Place {
  const parts = ARN.exec(arn ?? '')
  return parts ? { region: parts[1], account: parts[2] } : {}
}

function placeOf(type: string, values: Fields, identity: Fields): Place {
  const own = BORROWED_ARN.test(type) ? {} : arnPlace(textAt(values, 'arn') ?? textAt(identity, 'arn'))
  const account = textAt(identity, 'account_id') ?? own.account
  if (isGlobal(type)) return { global: true, account }
  const region =
    textAt(identity, 'region') ??
    own.region ??
    (REGION_IS_A_TARGET.includes(type) ? undefined : textAt(values, 'region')) ??
    partOf(textAt(values, 'availability_zone'), ZONE) ??
    partOf(textAt(values, OWN_HOST[type] ?? ''), HOST)
  // An id that is an ARN can be the parent's, which shares the region but not always the account.
  return { region: region ?? (BORROWED_ARN.test(type) ? undefined : arnPlace(textAt(values, 'id')).region), account }
}

function providerPlace(settings: Fields): Place {
  const roles = isList(settings.assume_role) ? settings.assume_role : [settings.assume_role]
  const allowed = isList(settings.allowed_account_ids) ? settings.allowed_account_ids : []
  const account =
    arnPlace(textAt(roles.at(-1), 'role_arn')).account ??
    arnPlace(textAt(dig(settings, 'assume_role_with_web_identity', 0), 'role_arn')).account ??
    (allowed.length === 1 ? textAt(allowed, 0) : undefined) ??
    partOf(textAt(settings, 'account'), ACCOUNT)
  return { region: textAt(settings, 'region'), account }
}

export function accountOfRole(roleArn: string | undefined): string | undefined {
  return arnPlace(roleArn).account
}

export const aws: Cloud = {
  providers: ['aws'],
  knownRegions: words(
    `af-south-1 ap-east-1 ap-east-2 ap-northeast-1 ap-northeast-2 ap-northeast-3 ap-south-1 ap-south-2 ap-southeast-1
    ap-southeast-2 ap-southeast-3 ap-southeast-4 ap-southeast-5 ap-southeast-6 ap-southeast-7 ca-central-1 ca-west-1
    eu-central-1 eu-central-2 eu-north-1 eu-south-1 eu-south-2 eu-west-1 eu-west-2 eu-west-3 il-central-1 me-central-1
    me-south-1 me-west-1 mx-central-1 sa-east-1 sa-west-1 us-east-1 us-east-2 us-west-1 us-west-2 cn-north-1
    cn-northwest-1 us-gov-east-1 us-gov-west-1 eusc-de-east-1 us-iso-east-1 us-iso-west-1 us-isob-east-1
    us-isob-west-1 eu-isoe-west-1 us-isof-east-1 us-isof-south-1`,
  ),
  isRegion: (code) => WHOLE_REGION.test(code),
  regionVariables: REGION_VARIABLES,
  isRegionalByDefault: true,
  placeOf,
  providerSettings: { region: { argument: 'region', variables: REGION_VARIABLES } },
  providerPlace,
  placeArguments: { region: ['region'], account: [] },
  callerIdentity: { type: 'aws_caller_identity', attribute: 'account_id' },
  // Any length counts, so that a mistyped id is reported as another account.
  isAccountId: (id) => /^\d+$/.test(id),
  uniqueNames: AWS_UNIQUE_NAMES,
  replicaArguments: {
    aws_cloudformation_stack_instances: 'regions',
    aws_dynamodb_global_table: 'replica.region_name',
    aws_dynamodb_table: 'replica.region_name',
    aws_networkmanager_dx_gateway_attachment: 'edge_locations',
    aws_secretsmanager_secret: 'replica.region',
    aws_securitylake_data_lake: 'configuration.region',
    aws_ssmincidents_replication_set: 'regions.name',
  },
  regionsReferredTo: (text) => captured(text, ...REFERENCES),
  dataTypes: new Set(
    words(
      `backup_logically_air_gapped_vault backup_vault cloudfront_key_value_store cloudhsm_v2_cluster
      cloudtrail_event_data_store cloudwatch_log_group codeartifact_repository codecatalyst_source_repository
      codecommit_repository cognito_user_pool db_cluster_snapshot db_instance db_snapshot directory_service_directory
      docdb_cluster docdb_cluster_snapshot docdbelastic_cluster dsql_cluster dynamodb_global_table dynamodb_table
      dynamodb_table_replica ebs_snapshot ebs_volume ecr_repository ecrpublic_repository efs_file_system
      elasticache_cluster elasticache_replication_group elasticache_serverless_cache elasticsearch_domain
      finspace_kx_database fsx_backup fsx_lustre_file_system fsx_ontap_file_system fsx_ontap_volume
      fsx_openzfs_file_system fsx_openzfs_snapshot fsx_openzfs_volume fsx_windows_file_system glacier_vault
      kendra_index keyspaces_keyspace keyspaces_table kinesis_stream kinesis_video_stream kms_external_key kms_key
      kms_replica_external_key kms_replica_key lightsail_bucket lightsail_database lightsail_disk memorydb_cluster
      memorydb_snapshot msk_cluster msk_serverless_cluster neptune_cluster neptune_cluster_snapshot neptunegraph_graph
      opensearch_domain opensearchserverless_collection paymentcryptography_key prometheus_workspace qldb_ledger
      rds_cluster redshift_cluster redshift_cluster_snapshot redshiftserverless_namespace redshiftserverless_snapshot
      rekognition_collection s3_bucket s3_directory_bucket s3control_bucket s3tables_table s3tables_table_bucket
      s3vectors_index s3vectors_vector_bucket secretsmanager_secret securitylake_data_lake
      ssmincidents_replication_set storagegateway_cached_iscsi_volume timestreaminfluxdb_db_cluster
      timestreaminfluxdb_db_instance timestreamwrite_table`,
      'aws_',
    ),
  ),
}
