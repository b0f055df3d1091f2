import path from 'node:path'
import { type Environment, isInside } from '../../common/files.js'
import { asText, dig, type Fields, textAt } from '../../common/json.js'

/** A root module's backend, with the settings of the block and of `backend-config` merged. */
export interface Backend {
  type: string
  settings: Fields
}

/** The settings that say which state is meant. All others, credentials above all, stay out of its identity. */
export const ADDRESS_FIELDS: Record<string, string[]> = {
  local: ['path', 'workspace_dir'],
  s3: ['bucket', 'key', 'workspace_key_prefix'],
  gcs: ['bucket', 'prefix'],
  azurerm: ['storage_account_name', 'container_name', 'key'],
  http: ['address'],
  pg: ['conn_str', 'schema_name', 'table_name'],
  consul: ['address', 'path', 'datacenter'],
  kubernetes: ['namespace', 'secret_suffix'],
  oss: ['bucket', 'prefix', 'key'],
  cos: ['bucket', 'prefix', 'key'],
  oci: ['namespace', 'bucket', 'key', 'workspace_key_prefix'],
  remote: ['hostname', 'organization', 'workspaces'],
  cloud: ['hostname', 'organization', 'workspaces'],
}

export const FROM_ENVIRONMENT: Record<string, Record<string, string>> = {
  http: { address: 'TF_HTTP_ADDRESS' },
  pg: { conn_str: 'PG_CONN_STR', schema_name: 'PG_SCHEMA_NAME', table_name: 'PG_TABLE_NAME' },
  consul: { address: 'CONSUL_HTTP_ADDR' },
  kubernetes: { namespace: 'KUBE_NAMESPACE' },
  cloud: { hostname: 'TF_CLOUD_HOSTNAME', organization: 'TF_CLOUD_ORGANIZATION' },
}
/** Only these can hold credentials. In a key, `user=ann` tells two states apart. */
export const CONNECTION_FIELDS = ['address', 'conn_str']
/** What an absent field means. An empty prefix is a value of its own; any other empty field counts as absent. */
export const ADDRESS_DEFAULTS: Record<string, Record<string, string>> = {
  s3: { workspace_key_prefix: 'env:' },
  gcs: { prefix: '' },
  pg: { schema_name: 'terraform_remote_state', table_name: 'states' },
  kubernetes: { namespace: 'default' },
  oss: { prefix: 'env:', key: 'terraform.tfstate' },
  cos: { prefix: '', key: 'terraform.tfstate' },
  oci: { workspace_key_prefix: 'tf-state-env', key: 'terraform.tfstate' },
  remote: { hostname: 'app.terraform.io' },
  cloud: { hostname: 'app.terraform.io' },
}
/** Stored identities leave out these defaults, and spell out the others where the code does. */
const UNSPOKEN = /^(s3 workspace_key_prefix|pg (schema|table)_name|(gcs|cos) prefix)$/

export interface StateAddress {
  backend: Backend
  workspace: string
  dir: string
  env: Environment
}

/** The file of a local state. Undefined for every other backend. */
export function localStateFile({ backend, workspace, dir }: StateAddress): string | undefined {
  if (backend.type !== 'local') return undefined
  if (workspace === 'default') return path.resolve(dir, textAt(backend.settings, 'path') ?? 'terraform.tfstate')
  const folder = textAt(backend.settings, 'workspace_dir') ?? 'terraform.tfstate.d'
  return path.resolve(dir, folder, workspace, 'terraform.tfstate')
}

/** Names a state in the same words on every machine and at every commit. `root` is the checkout. */
export function stateIdentity(address: StateAddress, root: string): string {
  const file = localStateFile(address)
  if (file !== undefined) return `local ${isInside(root, file) ? path.relative(root, file) : file}`

  return describe(address, (field, value, fallback) =>
    value === fallback && UNSPOKEN.test(`${address.backend.type} ${field}`) ? undefined : value,
  )
}

/** The same with defaults filled in and prefixes cleaned, as the backends do. */
export function stateKey(address: StateAddress, root: string): string {
  if (address.backend.type === 'local') return stateIdentity(address, root)
  return describe(asOneObject(address), (field, value, fallback) => {
    const text = value ?? fallback
    return field.endsWith('prefix') ? path.posix.join('/', text ?? '', '/') : text
  })
}

/** These backends write the workspace into the key, so another key in the `default` workspace is the same state. */
function asOneObject(address: StateAddress): StateAddress {
  const { backend, workspace } = address
  const { key, workspace_key_prefix: prefix } = backend.settings
  if (workspace === 'default' || typeof key !== 'string' || !['s3', 'azurerm'].includes(backend.type)) return address
  const whole =
    backend.type === 's3' ? path.posix.join(asText(prefix ?? 'env:'), workspace, key) : `${key}env:${workspace}`
  return { ...address, workspace: 'default', backend: { ...backend, settings: { ...backend.settings, key: whole } } }
}

function describe(
  { backend: { type, settings }, workspace, env }: StateAddress,
  spell: (field: string, value: string | undefined, fallback: string | undefined) => string | undefined,
): string {
  const fields = (ADDRESS_FIELDS[type] ?? []).flatMap((field) => {
    const written = dig(settings, field) ?? undefined
    const given = field.endsWith('prefix')
      ? written
      : written || env[FROM_ENVIRONMENT[type]?.[field] ?? ''] || undefined
    const value = spell(field, given === undefined ? undefined : asText(given), ADDRESS_DEFAULTS[type]?.[field])
    if (value === undefined || (field === 'workspace_key_prefix' && workspace === 'default')) return []
    return `${field}=${CONNECTION_FIELDS.includes(field) ? withoutCredentials(value) : value}`
  })
  return [type, ...fields, `workspace=${workspace}`].join(' ')
}

const CREDENTIAL = /password|token|secret|user|credential|api_?key|(^|[-_])sig(nature)?$/i

/** Takes a URL, or PostgreSQL's `name=value` pairs. */
function withoutCredentials(address: string): string {
  const isUrl = /^[\w+.-]+:\/\//.test(address)
  const setting = isUrl ? /[?&]([\w-]+)=[^&]*/g : /\s*(\w+)\s*=\s*(?:'(?:\\.|[^'\\])*'|\S*)/g
  return address
    .replace(/\/\/[^/]*@/, '//')
    .replace(setting, (whole, name: string) => (CREDENTIAL.test(name) ? '' : whole))
    .trim()
}
