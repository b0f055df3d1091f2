import { type Fields, textAt } from '../common/json.js'
import { type Cloud, namedBy, type Place, words } from './cloud.js'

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
  uniqueNames: {
    ...namedBy('name', 'account', ['azurerm_resource_group']),
    ...namedBy(
      'name',
      'cloud',
      words(
        `container_registry cosmosdb_account eventhub_namespace key_vault linux_web_app mssql_server
        postgresql_flexible_server redis_cache servicebus_namespace storage_account windows_web_app`,
        'azurerm_',
      ),
    ),
  },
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
