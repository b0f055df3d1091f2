/*
 * What the first releases took for a secret in a setting. A first deploy's fingerprint leaves out such a value, so this
 * is a stored format: if it took in more, more could change after review. Do not extend it. The classifier decides
 * what is hidden.
 */

const SECRET_NAME =
  /(^|_)(secrets?|token|password|passwd|pass|passphrase|credentials?|webhook|encryption|conn_str|(api|access|private|secret|license|customer|client|signing)_?key)($|_)|^PGPASSWORD$/i
const POINTER_NAME = /(_|^)(file|path|dir|arn|name|id|url|enabled|length|type|version|days|ttl|policy|algorithm|sock)$/i
const PLAIN_SETTING = /^TF_|(REGION|ZONE|PROJECT|PROFILE|ACCOUNT|ENV|ENVIRONMENT|STAGE|LOCATION)$/i
const SHORTEST = 8

function isReleasedSecretName(name: string): boolean {
  return SECRET_NAME.test(name) && (!POINTER_NAME.test(name) || /webhook_url$|key_id$/i.test(name))
}

/** In any setting: the whole value for its name, or the password in an address. */
export function releasedSecretsOf(name: string, value: string): (string | undefined)[] {
  const password = /:\/\/[^/:@\s]*:([^/@\s]+)@/.exec(value) ?? /(?:^|[\s?&])password=([^\s&]+)/.exec(value)
  return [isReleasedSecretName(name) && value.length >= SHORTEST ? value : undefined, password?.[1]]
}

/** In the config's `env`: any value, unless its name says that it is plain. */
export function isReleasedEnvSecret(name: string, value: string): boolean {
  return value.length >= SHORTEST && !PLAIN_SETTING.test(name) && !POINTER_NAME.test(name)
}
