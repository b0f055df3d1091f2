import { createHash } from 'node:crypto'

/** Made-up settings, model-labelled. The secret part of a value stands between « and ». */
export type Sample = [name: string, value: string]

let draws = 0
/** The same characters in every run. They are drawn, so that no scanner takes this file for a leak. */
function drawn(length: number, encoding: 'base64' | 'hex'): string {
  const bytes = createHash('shake256', { outputLength: length * 2 }).update(String(draws++))
  return bytes.digest(encoding).replace(/\W/g, '').slice(0, length)
}
export const random = (length: number) => drawn(length, 'base64')
export const hex = (length: number) => drawn(length, 'hex')
export const uuid = () => [8, 4, 4, 4, 12].map(hex).join('-')
export const pem = (label: string) =>
  `-----BEGIN ${label}-----\n«${random(64)}\n${random(64)}»\n-----END ${label}-----\n`

export const HIDE: Sample[] = [
  // The name leaves no doubt.
  ['rootPassword', '«Winter2024!»'],
  ['mysql-root-password', '«changeit»'],
  ['SMTPPASSWORD', `«${random(12)}»`],
  ['REDIS_PASS', `«${random(12)}»`],
  ['ldap.bind.passwd', '«tr0ub4dor&3»'],
  ['GPG_PASSPHRASE', '«correct horse battery staple»'],
  ['oauth2ClientSecret', `«${random(3)}8Q~${random(30)}»`],
  ['JWTSECRET', '«keyboard-cat»'],
  ['apikey', `«${hex(32)}»`],
  ['x-api-key', `«${uuid()}»`],
  ['SECRET_KEY_BASE', `«${hex(64)}»`],
  ['AWS_SECRET_ACCESS_KEY', `«${random(13)}/${random(7)}/${random(18)}»`],
  ['NPMToken', `«${uuid()}»`],
  ['DB_PASSWORD_2', '«orange-tractor»'],
  ['ADMIN_PASSWORD', '«20240817»'],
  ['REGISTRY_CREDENTIALS', `«robot:${random(14)}»`],
  ['SITE_KEY_PASSWORD_OLD', '«orange-tractor»'],
  ['BASIC_AUTH', '«admin:S3cure-2024»'],
  // The name is doubtful, and the value is random.
  ['DB_PASSWORD_ORDERS', `«${random(14)}»`],
  ['TOKEN_FOR_BILLING', `«${hex(40)}»`],
  ['MAPS_KEY', `«${random(28)}»`],
  ['DD_APP_KEY', `«${hex(40)}»`],
  ['APP_KEY', `«base64:${random(43)}=»`],
  ['COOKIE_SALT', `«${random(24)}»`],
  ['REDIS_AUTH', `«${random(20)}»`],
  ['gossip_encryption', `«${random(43)}=»`],
  ['vpn_psk', `«${random(20)}»`],
  ['WEBHOOK_HMAC', `«${hex(32)}»`],
  ['AZDO_PAT', `«${random(52).toLowerCase()}»`],
  ['ALERT_WEBHOOK', `https://chat.example.test/hooks/«${random(26)}»`],
  // The value has a known shape.
  ['DEPLOY', pem('OPENSSH PRIVATE KEY')],
  ['TLS', pem('PRIVATE KEY')],
  ['CI_BOT', `«ghp_${random(36)}»`],
  ['MIRROR', `«glpat-${random(20)}»`],
  ['NOTIFY', `«xoxb-1234567890-1234567890123-${random(24)}»`],
  ['BILLING', `«sk_live_${random(24)}»`],
  ['MAIL', `«SG.${random(22)}.${random(43)}»`],
  ['GEOCODER', `«AIza${random(35)}»`],
  ['SESSION', `«eyJhbGciOiJIUzI1NiJ9.eyJ${random(30)}.${random(43)}»`],
  ['ALERTS', `https://hooks.slack.com/services/T024BE7LD/B01AB2CD3EF/«${random(24)}»`],
  ['ERRORS', `https://«${hex(32)}»@o12345.ingest.example.test/67890`],
  // Only a part is secret.
  ['BROKER', 'amqps://worker:«rabbit»@mq.example.test:5671/jobs'],
  ['CACHE', `rediss://:«${random(16)}»@cache.example.test:6380`],
  ['MONGO', 'mongodb+srv://app:«p@ss-W0rd»@cluster0.example.test/shop'],
  ['GO_DSN', `app:«${random(12)}»@tcp(db.example.test:3306)/shop`],
  ['SQL', 'Server=tcp:db.example.test,1433;User ID=app;Password=«Tr1cky pass»;Encrypt=True'],
  ['ODBC', 'Driver={PostgreSQL};Server=db.example.test;Uid=app;Pwd=«hunter22»;'],
  ['BUS', `Endpoint=sb://bus.example.test/;SharedAccessKeyName=send;SharedAccessKey=«${random(43)}=»`],
  ['JDBC', `jdbc:postgresql://db.example.test/shop?user=app&password=«${random(12)}»&ssl=true`],
  ['PG', 'host=db.example.test user=app password=«swordfish» sslmode=require'],
  ['DOWNLOAD', `https://files.example.test/a.zip?X-Amz-Expires=600&X-Amz-Signature=«${hex(64)}»`],
  ['TRIGGER', `https://fn.example.test/api/run?code=«${random(54)}==»`],
  ['FEED', `https://api.example.test/v1/feed?key=«${random(24)}»&format=json`],
  ['HEADERS', `Authorization: Basic «${random(22)}==»`],
  ['OTEL_EXPORTER_OTLP_HEADERS', `api-key=«${hex(32)}»,team=checkout`],
  ['PROBE', `curl -H "X-Api-Key: «${random(20)}»" https://api.example.test/health`],
  ['FETCH', `curl -u deploy:«${random(12)}» https://repo.example.test/a.jar`],
  ['JOIN', `agent --server https://hub.example.test --token=«${random(18)}»`],
  ['COMMAND', 'redis-server --requirepass «s3cr3t-cache» --port 6379'],
  ['SCRIPT', `#!/bin/sh\nexport DB_PASS='«${random(6)} ${random(6)}»'\nstart --port 80\n`],
  ['USERS', `echo 'root:«${random(12)}»' | chpasswd`],
  ['PROPERTIES', `db.user = app\ndb.password = «${random(12)}»\n`],
  ['XML', `<server><username>deploy</username><password>«${random(12)}»</password></server>`],
]

export const SHOW: Sample[] = [
  // Random, for a reason that the name gives.
  ['AUTH0_CLIENT_ID', 'u5TnW8qZk1XcR7vHb3MfJ9sLd2GyP6Kw'],
  ['PARTNER_API_KEY', 'sm://shop-live/partner-key'],
  // Who may do what.
  ['token.actions.githubusercontent.com:aud', 'sts.amazonaws.com'],
  ['oidc.eks.example.test/id/EXAMPLED539D4633E53DE1B71EXAMPLE:sub', 'system:serviceaccount:kube-system:dns'],
  ['secretsmanager:SecretId', 'arn:aws:secretsmanager:us-east-1:111111111111:secret:db-Ab3xYz'],
  ['aws:RequestTag/token', 'blue-team'],
  ['kms:EncryptionContext:SecretARN', 'arn:aws:secretsmanager:*:*:secret:*'],
  ['SECRET_READERS', 'group:platform@example.test'],
  ['TOKEN_SCOPES', 'orders:read orders:write'],
  ['API_KEY_ALLOWED_RANGES', '10.0.0.0/8,192.168.0.0/16'],
  ['SECRET_ACTIONS', 'secretsmanager:GetSecretValue'],
  ['TOKEN_AUDIENCE', 'api://AzureADTokenExchange'],
  ['KEY_READER_PRINCIPAL', uuid()],
  ['SECRETS_SG', `sg-0${hex(16)}`],
  ['AUTH_TENANT_ID', uuid()],
  // How a secret is used, or where it is kept.
  ['TOKEN_LIFETIME', '3600s'],
  ['SECRET_ROTATION', 'rate(30 days)'],
  ['passwordPolicy', 'at least twelve characters'],
  ['PASSWORD_HASHER', 'argon2id'],
  ['DB_PASSWORD_FILE', '/run/secrets/db_password'],
  ['DB_PASSWORD_PARAMETER', '/shop/prod/db-password'],
  ['DB_SECRET_NAME', 'prod/shop/db-2024'],
  ['DB_SECRET', 'arn:aws:secretsmanager:us-east-1:111111111111:secret:db-Ab3xYz'],
  ['API_TOKEN', 'projects/shop-123456/secrets/api-token/versions/latest'],
  ['SQL_PASSWORD', '@Microsoft.KeyVault(SecretUri=https://shop.vault.example.test/secrets/sql/)'],
  ['ADMIN_PASSWORD', '${ADMIN_PASSWORD}'],
  ['GOOGLE_APPLICATION_CREDENTIALS', '/home/runner/work/gha-creds-5f3a9c1e7b2d4f60.json'],
  ['existingSecret', 'postgres-login'],
  ['REQUIRE_PASSWORD', 'true'],
  ['CREDENTIALS_PROVIDER', 'DefaultAWSCredentialsProviderChain'],
  ['WEBHOOK_EVENTS', 'push,pull_request'],
  ['WEBHOOK_URL', 'https://shop.example.test/hooks/github'],
  ['AUTH_DOMAIN', 'login.eu-west-1.example.test'],
  ['MAX_TOKENS', '4096'],
  ['TOKENIZER', 'cl100k_base'],
  ['BYPASS', 'AzureServices'],
  ['PWD', '/home/runner/work/shop/shop'],
  // Keys that open nothing.
  ['SORT_KEY', 'createdAt'],
  ['S3_KEY', `builds/${hex(40)}.zip`],
  ['CACHE_KEY', 'orders-v2-eu-west-1'],
  ['KMS_KEY_ID', uuid()],
  ['KMS_KEY', uuid()],
  ['ssh_key_name', 'deploy-2024'],
  ['topologyKey', 'topology.kubernetes.io/zone'],
  ['ROUTING_KEY', 'orders.created.v1'],
  ['WIREGUARD_PUBLIC_KEY', `${random(43)}=`],
  // Random, and not secret.
  ['BUILD', uuid()],
  ['SOURCE_HASH', `${random(43)}=`],
  ['IMAGE', `registry.example.test/token-service:${hex(12)}`],
  ['CA', `-----BEGIN CERTIFICATE-----\n${random(64)}\n-----END CERTIFICATE-----\n`],
  ['REPOSITORY', 'ssh://git@git.example.test:22/shop/app.git'],
  ['DATABASE_URL', 'postgres://app@db.example.test:5432/shop?sslmode=require'],
  ['ARGS', 'serve --password-file /run/secrets/db --token-ttl 15m --no-password --port 80'],
  ['LOGIN', 'echo "$PASSWORD" | docker login --password-stdin registry.example.test'],
  ['NOTE', 'Bearer tokens are checked here. Basic authentication is off. Reset your password: see the wiki.'],
]
