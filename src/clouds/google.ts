import { type Fields, textAt } from '../common/json.js'
import { type Cloud, COMPASS_POINT, namedBy, type Place, words } from './cloud.js'

const REGION = String.raw`(?:africa|asia|australia|europe|me|northamerica|southamerica|us)-${COMPASS_POINT}\d{1,2}`
const WHOLE_REGION = new RegExp(`^${REGION}$`)
const REGION_OR_ZONE = /^([a-z]+-[a-z]+\d{1,2})(?:-[a-z0-9]+)?$/
const OWN_PATH = /(?:^|\/)projects\/([^/]+)(?:\/(?:(global)|(?:zones|regions|locations)\/([^/]+)))?/
/** Their `project` is what they act on, or the project itself. */
const PROJECT_IS_A_TARGET = /^google_(project$|folder|organization|billing|compute_shared_vpc)/

const GLOBAL_TYPE = /_iam_|^google_(project|folder|organization|billing|service_account|dns|pubsub|monitoring)/

/** `US`, `EU`, `NAM4` and `global` span regions, so they are never an old region. */
function placeNamed(nameOrLink: string | undefined): Place {
  const name = nameOrLink?.split('/').at(-1)
  if (name === undefined) return {}
  const region = REGION_OR_ZONE.exec(name.toLowerCase())?.[1]
  if (region) return { region }
  return /^([a-z]+\d*|nam-eur-asia\d)$/i.test(name) ? { global: true } : {}
}

function placeOf(type: string, values: Fields, identity: Fields): Place {
  const own = (attribute: string): string | undefined => textAt(identity, attribute) ?? textAt(values, attribute)
  const [, project, global, inPath] = OWN_PATH.exec(own('self_link') ?? '') ?? OWN_PATH.exec(own('id') ?? '') ?? []
  const name =
    own('zone') ??
    own('location') ??
    (type === 'google_firestore_database' ? own('location_id') : undefined) ??
    own('region') ??
    inPath ??
    global ??
    (GLOBAL_TYPE.test(type) ? 'global' : undefined)
  const account = (own('project') ?? project)?.replace(/^projects\//, '')
  return { ...placeNamed(name), account: PROJECT_IS_A_TARGET.test(type) || account === '-' ? undefined : account }
}

export const google: Cloud = {
  providers: ['google', 'google-beta'],
  knownRegions: words(
    `africa-south1 asia-east1 asia-east2 asia-northeast1 asia-northeast2 asia-northeast3 asia-south1 asia-south2
    asia-southeast1 asia-southeast2 asia-southeast3 australia-southeast1 australia-southeast2 europe-central2
    europe-north1 europe-north2 europe-southwest1 europe-west1 europe-west10 europe-west12 europe-west2 europe-west3
    europe-west4 europe-west6 europe-west8 europe-west9 me-central1 me-central2 me-west1 northamerica-northeast1
    northamerica-northeast2 northamerica-south1 southamerica-east1 southamerica-west1 us-central1 us-east1 us-east4
    us-east5 us-south1 us-west1 us-west2 us-west3 us-west4`,
  ),
  isRegion: (code) => WHOLE_REGION.test(code),
  regionVariables: ['GOOGLE_REGION'],
  isRegionalByDefault: false,
  placeOf,
  providerPlace: (settings) => ({
    region: placeNamed(textAt(settings, 'region') ?? textAt(settings, 'zone')).region,
    account: textAt(settings, 'project'),
  }),
  placeArguments: {
    region: words(
      'region zone location location_id parent cluster instance key_ring crypto_key subnetwork repository dataset dataset_id',
    ),
    account: words('project parent cluster instance key_ring crypto_key service_account_id secret secret_id'),
  },
  callerIdentity: { type: 'google_client_config', attribute: 'project' },
  isAccountId: (id) => /^([a-z.]+:)?[a-z][a-z0-9-]{0,29}$/.test(id),
  uniqueNames: {
    ...namedBy('name', 'cloud', ['google_storage_bucket']),
    ...namedBy('account_id', 'account', ['google_service_account']),
    ...namedBy('role_id', 'account', ['google_project_iam_custom_role']),
    ...namedBy('secret_id', 'account', ['google_secret_manager_secret']),
    ...namedBy('dataset_id', 'account', ['google_bigquery_dataset']),
    ...namedBy(
      'name',
      'account',
      words(
        `compute_network compute_firewall compute_global_address compute_backend_service compute_health_check
        compute_url_map dns_managed_zone pubsub_topic pubsub_subscription sql_database_instance`,
        'google_',
      ),
    ),
  },
  dataTypes: new Set(
    words(
      `alloydb_cluster artifact_registry_repository bigquery_dataset bigquery_table bigtable_instance bigtable_table
      compute_disk compute_region_disk compute_snapshot filestore_instance firestore_database kms_crypto_key project
      redis_cluster redis_instance secret_manager_regional_secret secret_manager_secret spanner_database
      spanner_instance sql_database sql_database_instance storage_bucket`,
      'google_',
    ),
  ),
}
