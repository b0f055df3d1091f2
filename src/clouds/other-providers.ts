import { words } from './cloud.js'

/** By provider, the types whose deletion loses data. */
const DATA_TYPES: Record<string, string> = {
  aiven: `cassandra clickhouse clickhouse_database kafka kafka_topic mysql mysql_database opensearch pg pg_database
    redis valkey`,
  alicloud:
    'db_database db_instance disk ecs_disk kms_key kvstore_instance mongodb_instance oss_bucket polardb_cluster',
  astra: 'database keyspace table',
  auth0: 'connection user',
  awscc: `backup_backup_vault dynamodb_global_table dynamodb_table ec2_volume ecr_repository efs_file_system
    kinesis_stream kms_key logs_log_group rds_db_cluster rds_db_instance redshift_cluster s3_bucket
    secretsmanager_secret`,
  clickhouse: 'service',
  cloudamqp: 'instance',
  cloudflare: 'd1_database queue r2_bucket workers_kv_namespace',
  cockroach: 'cluster database',
  confluent: 'environment kafka_cluster kafka_topic',
  databricks: 'catalog metastore mws_workspaces schema secret_scope sql_table volume',
  digitalocean: 'container_registry database_cluster database_db database_kafka_topic spaces_bucket volume',
  docker: 'volume',
  ec: 'deployment elasticsearch_project',
  elasticsearch: 'data_stream index',
  elasticstack: 'elasticsearch_data_stream elasticsearch_index',
  github: 'repository',
  gitlab: 'group project',
  hcloud: 'volume',
  hcp: 'vault_cluster',
  heroku: 'addon',
  ibm: 'cos_bucket database is_volume',
  kafka: 'topic',
  keycloak: 'realm',
  kubernetes: `namespace namespace_v1 persistent_volume persistent_volume_claim persistent_volume_claim_v1
    persistent_volume_v1`,
  linode: 'database_mysql_v2 database_postgresql_v2 object_storage_bucket volume',
  minio: 's3_bucket',
  mongodbatlas: 'advanced_cluster cluster flex_cluster online_archive project serverless_instance',
  mssql: 'database',
  mysql: 'database',
  neon: 'branch database project',
  oci: `core_volume database_autonomous_database database_db_system file_storage_file_system kms_key kms_vault
    mysql_mysql_db_system nosql_table objectstorage_bucket`,
  opensearch: 'data_stream index',
  openstack: 'blockstorage_volume_v3 db_instance_v1 objectstorage_container_v1',
  pinecone: 'collection index',
  planetscale: 'branch database',
  postgresql: 'database schema',
  rabbitmq: 'queue vhost',
  rediscloud: `active_active_subscription active_active_subscription_database essentials_database subscription
    subscription_database`,
  redshift: 'database schema',
  scaleway: 'block_volume instance_volume object_bucket rdb_database rdb_instance',
  snowflake: 'database schema stage table',
  supabase: 'project',
  upstash: 'kafka_topic redis_database vector_index',
  vault: 'generic_secret kv_secret kv_secret_v2 mount namespace transit_secret_backend_key',
}

export const OTHER_DATA_TYPES = new Set(
  Object.entries(DATA_TYPES).flatMap(([provider, types]) => words(types, `${provider}_`)),
)
