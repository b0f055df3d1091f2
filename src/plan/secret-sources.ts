import { dig, isList, isRecord } from '../common/json.js'
import { addNamedSecrets, SHORTEST_UNMARKED } from '../secrets/names.js'
import { HIDDEN, type Secrets } from '../secrets/secrets.js'
import { variablesWhere } from '../source/module.js'
import type { OutputChange, Plan } from './plan.js'
import type { State } from './state.js'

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
