import { fieldOf, isList, isRecord, leaves } from '../common/json.js'
import { type Found, secretsAt, secretsIn, SHORTEST_UNMARKED } from '../secrets/classifier.js'
import { jsonIn } from '../secrets/documents.js'
import type { Span } from '../secrets/finder.js'
import { positionOf, RESOURCE, settingNamed } from '../secrets/position.js'
import { HIDDEN, markedIn, type Secrets } from '../secrets/secrets.js'
import { lookOf } from '../secrets/values.js'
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

  const actions = plan.invocations.map(({ config_values: values }) => values)
  const found = [
    ...[...shownAttributes(plan), ...actions].flatMap((values) => secretsIn(values, RESOURCE)),
    ...secretsIn(plan.variables, settingNamed('')),
    ...secretsOfOutputs(plan.outputs),
  ]
  keepAccessReadable(secrets, found, plan)
  secrets.suspect(found)
  addReplacedSecrets(secrets, plan)
}

function shownAttributes({ changes, deferredReads }: Plan): unknown[] {
  const changing = [...changes.filter(doesSomething), ...deferredReads]
  return changing.flatMap((change) => [changingPart(change).before, change.after])
}

function secretsOfOutputs(outputs: OutputChange[]): Found[] {
  return outputs.flatMap(({ name, before, after }) => secretsIn([before, after], settingNamed(name)))
}

/** Plain words are a secret only by their name. Where they also decide access, a reviewer must be able to read them. */
function keepAccessReadable(secrets: Secrets, found: Found[], plan: Plan): void {
  const words = found.map(({ secret }) => secret).filter((secret) => lookOf(secret) === 'plain')
  if (words.length === 0) return
  const access = accessRulesIn(shownAttributes(plan)).join('\n')
  const readable = new Set(words.filter((word) => access.includes(word)))
  secrets.notePublic((word) => readable.has(word))
}

/** All inside these decides access. */
const ACCESS_BLOCK = /^(not_?)?(principal|condition)s?$/i
/** These do if they hold texts. A pipeline's `action` or a template's `resources` is something else. */
const ACCESS_LIST = /^(not_?)?(action|resource|member|role|subject|principal_id)s?$|cidr|_ranges$|address_prefix/i

function accessRulesIn(value: unknown): unknown[] {
  const parsed = typeof value === 'string' ? jsonIn(value) : value
  if (typeof parsed !== 'object' || parsed === null) return []
  return Object.entries(parsed).flatMap(([key, field]: [string, unknown]) => {
    const isAccess = ACCESS_BLOCK.test(key) || (ACCESS_LIST.test(key) && ![field].flat().some(isRecord))
    return isAccess ? leaves(field) : accessRulesIn(field)
  })
}

/** A value that a known secret replaces is the old secret, and is live until the apply. */
export function addReplacedSecrets(secrets: Secrets, plan: Plan): void {
  const certain = secrets.certain()
  const replaced: Found[] = []
  for (const { before, after } of [...plan.changes.filter(doesSomething), ...plan.outputs].map(changingPart)) {
    if (before === null || !secrets.isIn(after)) continue
    secrets.addUnlessPublic(predecessors(certain, before, after).map(({ secret }) => secret))
    replaced.push(...predecessors(secrets, before, after))
  }
  keepAccessReadable(secrets, replaced, plan)
  if (replaced.length > 0) secrets.suspect(replaced)
}

function predecessors(secrets: Secrets, before: unknown, after: unknown, position = RESOURCE): Found[] {
  if (isRecord(after) || isList(after))
    return Object.keys(after)
      .filter((key) => fieldOf(before, key) !== fieldOf(after, key))
      .flatMap((key) =>
        predecessors(secrets, fieldOf(before, key), fieldOf(after, key), positionOf(key, before, position)),
      )
  if (typeof before !== 'string' || typeof after !== 'string' || before === after) return []
  const [head = '', tail] = secrets.scrubKnown(after).split(HIDDEN)
  if (tail === undefined || !before.startsWith(head) || !before.endsWith(tail)) return []
  const span: Span = [head.length, before.length - tail.length]
  const secret = before.slice(...span)
  // Where its name hides it anyway, an old password such as `postgres` stays an ordinary word in other places.
  const judged = secretsAt(before, position).find((found) => found.secret === secret)
  return secret.length >= SHORTEST_UNMARKED ? [judged ?? { secret, span, isSure: true }] : []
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
  secrets.suspect([...managed.flatMap(({ values }) => secretsIn(values, RESOURCE)), ...secretsOfOutputs(state.outputs)])
}
