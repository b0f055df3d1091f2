import type { Environment } from '../common/files.js'
import { type Fields, isRecord, leaves } from '../common/json.js'
import type { Secrets } from './secrets.js'

const SECRET_NAME =
  /(^|_)(secrets?|token|password|passwd|pass|passphrase|credentials?|webhook|encryption|conn_str|(api|access|private|secret|license|customer|client|signing)_?key)($|_)|^PGPASSWORD$/i
/** A name that points at a secret, or configures its use, without holding it. */
const POINTER_NAME = /(_|^)(file|path|dir|arn|name|id|url|enabled|length|type|version|days|ttl|policy|algorithm|sock)$/i
const PLAIN_SETTING = /^TF_|(REGION|ZONE|PROJECT|PROFILE|ACCOUNT|ENV|ENVIRONMENT|STAGE|LOCATION)$/i
export const SHORTEST_UNMARKED = 8

export function looksSecret(name: string): boolean {
  return SECRET_NAME.test(name) && (!POINTER_NAME.test(name) || /webhook_url$|key_id$/i.test(name))
}

export function passwordIn(address: string): string | undefined {
  return /:\/\/[^/:@\s]*:([^/@\s]+)@/.exec(address)?.[1] ?? /(?:^|[\s?&])password=([^\s&]+)/.exec(address)?.[1]
}

/** Terraform marks none of these, so their names decide. A password inside a URL always counts. */
export function namedSettings(settings: Fields | Environment): string[] {
  return Object.entries(settings).flatMap(([name, value]) => [
    ...(isRecord(value) ? namedSettings(value) : []),
    ...leaves(value)
      .filter((leaf) => typeof leaf === 'string')
      .flatMap((leaf) => [looksSecret(name) && leaf.length >= SHORTEST_UNMARKED ? leaf : [], passwordIn(leaf) ?? []])
      .flat(),
  ])
}

export function addNamedSecrets(secrets: Secrets, settings: Fields | Environment): void {
  secrets.add(namedSettings(settings))
}

/** The config's `env` mostly carries credentials, so a value is secret unless its name says otherwise. */
export function addConfiguredEnvironment(secrets: Secrets, env: Record<string, string>): void {
  addNamedSecrets(secrets, env)
  for (const [name, value] of Object.entries(env)) {
    if (value.length >= SHORTEST_UNMARKED && !PLAIN_SETTING.test(name) && !POINTER_NAME.test(name)) secrets.add(value)
  }
}
