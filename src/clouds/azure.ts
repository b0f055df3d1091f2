import { type Fields, textAt } from '../common/json.js'
import { captured, type Cloud, type Place, uniqueNames, words } from './cloud.js'

const REGIONS = words(
  `australiacentral australiacentral2 australiaeast australiasoutheast austriaeast belgiumcentral brazilsouth
  brazilsoutheast canadacentral canadaeast centralindia centralus centraluseuap chilecentral denmarkeast eastasia
  eastus eastus2 eastus2euap eastusstg francecentral francesouth germanynorth germanywestcentral indonesiacentral
  israelcentral italynorth japaneast japanwest jioindiacentral jioindiawest koreacentral koreasouth malaysiawest
  mexicocentral newzealandnorth northcentralus northeurope norwayeast norwaywest polandcentral qatarcentral
  southafricanorth southafricawest southcentralus southcentralusstg southeastasia southindia spaincentral
  swedencentral switzerlandnorth switzerlandwest uaecentral uaenorth uksouth ukwest westcentralus westeurope
  westindia westus westus2 westus3 chinaeast chinaeast2 chinaeast3 chinanorth chinanorth2 chinanorth3 usgovvirginia
  usgovarizona usgovtexas usdodcentral usdodeast`,
)
const GEOGRAPHIES = words('global europe unitedstates asia asiapacific australia canada india japan uk')
const GUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i
/** An id names no region, but some host names do. */
const ENDPOINT =
  /\b([a-z0-9]+)(?:-\d+)?\.(?:cloudapp\.azure\.com|azurecontainerapps\.io|azurecontainer\.io|azmk8s\.io|eventgrid\.azure\.net|kusto\.windows\.net|api\.cognitive\.microsoft\.com|in\.applicationinsights\.azure\.com|data\.azurecr\.io|logic\.azure\.com)/g

function placeOf(_type: string, values: Fields, identity: Fields): Place {
  const location = textAt(values, 'location')?.toLowerCase().replaceAll(' ', '')
  const inId = /^\/subscriptions\/([^/]+)/i.exec(textAt(values, 'id') ?? '')?.[1]
  const account = (textAt(identity, 'subscription_id') ?? inId)?.toLowerCase()
  if (location !== undefined && GEOGRAPHIES.includes(location)) return { global: true, account }
  return { region: location !== undefined && /^[a-z0-9]+$/.test(location) ? location : undefined, account }
}

export const azure: Cloud = {
  providers: ['azurerm', 'azapi'],
  knownRegions: REGIONS,
  isRegion: (code) => REGIONS.includes(code),
  regionVariables: [],
  isRegionalByDefault: false,
  placeOf,
  providerPlace: (settings) => ({ account: textAt(settings, 'subscription_id')?.toLowerCase() }),
  placeArguments: { region: ['location'], account: words('scope subscription_id parent_id target_resource_id') },
  callerIdentity: { type: 'azurerm_client_config', attribute: 'subscription_id' },
  isAccountId: (id) => GUID.test(id),
  uniqueNames: uniqueNames('azurerm_', {
    account: {
      name: 'policy_definition resource_group role_definition',
      'resource_group_name name': `cdn_frontdoor_profile dns_zone monitor_action_group private_dns_zone
        traffic_manager_profile user_assigned_identity`,
      'resource_group_name zone_name name': `dns_a_record dns_aaaa_record dns_caa_record dns_cname_record dns_mx_record
        dns_ns_record dns_srv_record dns_txt_record private_dns_a_record private_dns_cname_record`,
      'resource_group_name private_dns_zone_name name': 'private_dns_zone_virtual_network_link',
      resource_type: 'security_center_subscription_pricing',
    },
    cloud: {
      name: `api_management app_configuration container_registry cosmosdb_account data_factory eventhub_namespace iothub
        key_vault linux_function_app linux_web_app mssql_server mysql_flexible_server postgresql_flexible_server
        redis_cache search_service servicebus_namespace signalr_service storage_account synapse_workspace
        windows_function_app windows_web_app`,
      'key_vault_id name': 'key_vault_certificate key_vault_key key_vault_secret',
    },
  }),
  replicaArguments: {
    azurerm_api_management: 'additional_location.location',
    azurerm_app_configuration: 'replica.location',
    azurerm_container_registry: 'georeplications.location',
    azurerm_cosmosdb_account: 'geo_location.location',
    azurerm_gallery_application_version: 'target_region.name',
    azurerm_shared_image_version: 'target_region.name',
  },
  regionsReferredTo: (text) => captured(text, ENDPOINT),
  dataTypes: new Set(
    words(
      `container_registry cosmosdb_account cosmosdb_mongo_collection cosmosdb_mongo_database cosmosdb_sql_container
      cosmosdb_sql_database data_protection_backup_vault key_vault key_vault_key key_vault_secret kusto_database
      log_analytics_workspace managed_disk mssql_database mssql_managed_database mssql_managed_instance mssql_server
      mysql_flexible_database mysql_flexible_server netapp_volume postgresql_database postgresql_flexible_server
      postgresql_flexible_server_database postgresql_server recovery_services_vault redis_cache resource_group
      snapshot storage_account storage_container storage_data_lake_gen2_filesystem storage_share storage_table
      synapse_sql_pool`,
      'azurerm_',
    ),
  ),
}
