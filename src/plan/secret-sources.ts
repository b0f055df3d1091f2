import type { Environment } from '../common/files.js'
import { dig, type Fields, isList, isRecord, leaves } from '../common/json.js'
import { variablesWhere } from '../source/module.js'
import type { OutputChange, Plan } from './plan.js'
import { HIDDEN, type Secrets } from '../secrets/secrets.js'
import type { State } from './state.js'

const SECRET_NAME =
  /(^|_)(secrets?|token|password|passwd|pass|passphrase|credentials?|webhook|encryption|conn_str|(api|access|private|secret|license|customer|client|signing)_?key)($|_)|^PGPASSWORD$/i
/** A name that points at a secret, or configures its use, without holding it. */
const POINTER_NAME = /(_|^)(file|path|dir|arn|name|id|url|enabled|length|type|version|days|ttl|policy|algorithm|sock)$/i
const PLAIN_SETTING = /^TF_|(REGION|ZONE|PROJECT|PROFILE|ACCOUNT|ENV|ENVIRONMENT|STAGE|LOCATION)$/i
const SHORTEST_UNMARKED = 8

function looksSecret(name: string): boolean {
  return SECRET_NAME.test(name) && (!POINTER_NAME.test(name) || /webhook_url$|key_id$/i.test(name))
}

/** Terraform marks none of these, so their names decide. A password inside a URL always counts. */
export function addNamedSecrets(secrets: Secrets, settings: Fields | Environment): void {
  for (const [name, value] of Object.entries(settings)) {
    if (isRecord(value)) addNamedSecrets(secrets, value)
    for (const leaf of leaves(value)) {
      if (typeof leaf !== 'string') continue
      if (looksSecret(name) && leaf.length >= SHORTEST_UNMARKED) secrets.add(leaf)
      secrets.add(/:\/\/[^/:@\s]*:([^/@\s]+)@/.exec(leaf)?.[1] ?? /(?:^|[\s?&])password=([^\s&]+)/.exec(leaf)?.[1])
    }
  }
}

/** The config's `env` mostly carries credentials, so a value is secret unless its name says otherwise. */
export function addConfiguredEnvironment(secrets: Secrets, env: Record<string, string>): void {
  addNamedSecrets(secrets, env)
  for (const [name, value] of Object.entries(env)) {
    if (value.length >= SHORTEST_UNMARKED && !PLAIN_SETTING.test(name) && !POINTER_NAME.test(name)) secrets.add(value)
  }
}

export function addPlanSecrets(secrets: Secrets, plan: Plan): void {
  for (const list of [plan.changes, plan.drift, plan.outputs]) {
    for (const transition of list) {
      secrets.addMarked(transition.before, transition.beforeSensitive)
      secrets.addMarked(transition.after, transition.afterSensitive)
    }
  }
  for (const { values, sensitive } of plan.dataReads) secrets.addMarked(values, sensitive)
  for (const name of plan.configuration ? variablesWhere(plan.configuration, 'sensitive') : [])
    secrets.add(plan.variables[name])
  addReplacedSecrets(secrets, plan)
}

/** A value that a known secret replaces is the old secret, and is live until the apply. */
export function addReplacedSecrets(secrets: Secrets, { changes, outputs }: Plan): void {
  for (const { before, after } of [...changes, ...outputs]) if (before !== null) addPredecessors(secrets, before, after)
}

function addPredecessors(secrets: Secrets, before: unknown, after: unknown): void {
  if (isRecord(after) || isList(after)) {
    for (const [key, value] of Object.entries(after)) addPredecessors(secrets, dig(before, key), value)
  } else if (typeof before === 'string' && typeof after === 'string' && before !== after) {
    const [head = '', tail] = secrets.scrub(after).split(HIDDEN)
    if (tail === undefined || !before.startsWith(head) || !before.endsWith(tail)) return
    const old = before.slice(head.length, before.length - tail.length)
    if (old.length >= SHORTEST_UNMARKED) secrets.add(old)
  }
}

export function addSensitiveOutputs(secrets: Secrets, outputs: OutputChange[]): void {
  for (const { after, afterSensitive } of outputs) secrets.addMarked(after, afterSensitive)
}

export function addStateSecrets(secrets: Secrets, state: State): void {
  secrets.add(state.sensitiveValues)
  addSensitiveOutputs(secrets, state.outputs)
  // Older versions do not record in the state what a provider's schema calls sensitive.
  for (const { before } of state.objects) if (isRecord(before)) addNamedSecrets(secrets, before)
}
