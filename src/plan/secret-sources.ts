import { fieldOf, isList, isRecord } from '../common/json.js'
import { namedSettings, SHORTEST_UNMARKED } from '../secrets/names.js'
import { HIDDEN, markedIn, type Secrets } from '../secrets/secrets.js'
import { namedSecretsIn } from '../secrets/unmarked.js'
import { variablesWhere } from '../source/module.js'
import { doesSomething, type OutputChange, type Plan } from './plan.js'
import { publicWordsOf, type Shown } from './public-words.js'
import { changingPart } from './redact.js'
import type { State } from './state.js'

export function addPlanSecrets(secrets: Secrets, plan: Plan): void {
  const objects: Shown[] = [...plan.changes, ...plan.drift].flatMap((change) => {
    const { modulePath, type, name } = change
    return [
      { modulePath, type, name, values: change.before, sensitive: change.beforeSensitive },
      { modulePath, type, name, values: change.after, sensitive: change.afterSensitive },
    ]
  })
  objects.push(...plan.dataReads)
  secrets.notePublic(publicWordsOf(objects))
  for (const { values, sensitive } of objects) secrets.addMarked(values, sensitive)
  for (const { before, beforeSensitive, after, afterSensitive } of plan.outputs) {
    secrets.addMarked(before, beforeSensitive)
    secrets.addMarked(after, afterSensitive)
  }
  for (const name of plan.configuration ? variablesWhere(plan.configuration, 'sensitive') : [])
    secrets.add(plan.variables[name])
  addReplacedSecrets(secrets, plan)

  const outputs = plan.outputs.flatMap(({ name, before, after }) => [{ [name]: before }, { [name]: after }])
  const changing = [...plan.changes.filter(doesSomething), ...plan.deferredReads]
  suspectByName(secrets, [...changing.flatMap((change) => [changingPart(change).before, change.after]), ...outputs])
}

/** A short one is hidden only under its name, by the redactor: elsewhere it may be an ordinary word. */
function suspectByName(secrets: Secrets, values: unknown[]): void {
  secrets.goesByNames = true
  for (const value of values) secrets.suspect(namedSecretsIn(value).filter(({ length }) => length >= SHORTEST_UNMARKED))
}

/** A value that a known secret replaces is the old secret, and is live until the apply. */
export function addReplacedSecrets(secrets: Secrets, { changes, outputs }: Plan): void {
  const certain = secrets.certain()
  for (const { before, after } of [...changes, ...outputs])
    if (before !== null) secrets.addUnlessPublic(predecessors(certain, before, after))
}

function predecessors(secrets: Secrets, before: unknown, after: unknown): string[] {
  if (isRecord(after) || isList(after))
    return Object.keys(after)
      .filter((key) => fieldOf(before, key) !== fieldOf(after, key))
      .flatMap((key) => predecessors(secrets, fieldOf(before, key), fieldOf(after, key)))
  if (typeof before !== 'string' || typeof after !== 'string' || before === after) return []
  const [head = '', tail] = secrets.scrub(after, false).split(HIDDEN)
  if (tail === undefined || !before.startsWith(head) || !before.endsWith(tail)) return []
  const old = before.slice(head.length, before.length - tail.length)
  return old.length >= SHORTEST_UNMARKED ? [old] : []
}

/** An upstream's outputs arrive without their marks, so standing in a name here does not make one public. */
export function addSensitiveOutputs(secrets: Secrets, outputs: OutputChange[]): void {
  for (const { after, afterSensitive } of outputs) secrets.add(markedIn(after, afterSensitive))
}

export function addStateSecrets(secrets: Secrets, state: State): void {
  const managed = state.objects.map((object) => ({
    ...object,
    values: object.before,
    sensitive: object.beforeSensitive,
  }))
  const objects = [...managed, ...state.dataReads]
  secrets.notePublic(publicWordsOf(objects))
  for (const { values, sensitive } of objects) secrets.addMarked(values, sensitive)
  for (const { after, afterSensitive } of state.outputs) secrets.addMarked(after, afterSensitive)
  // Older versions do not record in the state what a provider's schema calls sensitive.
  for (const { values } of managed) if (isRecord(values)) secrets.addUnlessPublic(namedSettings(values))
  suspectByName(
    secrets,
    managed.map(({ values }) => values),
  )
}
