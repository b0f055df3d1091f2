import { canonical, dig, type Fields, fieldOf, isEqual, isList, isRecord } from '../common/json.js'
import { cached } from '../common/lists.js'
import { secretsAt } from '../secrets/classifier.js'
import { Finder, replaceSpans } from '../secrets/finder.js'
import { type Position, positionOf, RESOURCE, settingNamed } from '../secrets/position.js'
import { HIDDEN, type Secrets } from '../secrets/secrets.js'
import type { Transition } from './plan.js'

/** Starts a string that stands for something else, or ends the visible part of a scrubbed one. */
export const MARK = '\u0000'
export const NOT_YET_KNOWN = `${MARK}(known after apply)`

/** It is shown field by field or line by line, where a serial number at its end would not say which secret changed. */
const DOCUMENT = /^\s*[[{]|\n./

export interface Redacted {
  before: unknown
  after: unknown
}

/** Some attributes of an object. The others still say what these hold. */
interface Part extends Transition {
  whole?: Transition
}

/** What stands beside a value, in trees of the same shape. */
interface Beside {
  /** A value that was or becomes sensitive is hidden on both sides. */
  oldMarks: unknown
  newMarks: unknown
  unknown?: unknown
  /** The value that this one takes the place of. */
  old?: unknown
  /** The object that this value is some attributes of. */
  whole?: unknown
}

/**
 * Returns a function that removes sensitive values, by mark, by value and by the classifier, and writes in the unknown
 * ones. With `tellApart`, each distinct secret gets a serial number, so that a changed secret still reads as a change.
 * What needs none of this comes back as the same object.
 */
export function redactor(secrets: Secrets, tellApart: boolean): (transition: Part) => Redacted {
  const serials = new Map<string, number>()
  const serial = (value: unknown): string =>
    tellApart ? `${MARK}${cached(serials, canonical(value), () => serials.size)}` : ''
  const hidden = (value: unknown): string => MARK + HIDDEN + serial(value)
  const { classifies } = secrets
  let ownFields: Finder | undefined

  const redactScalar = (value: string | number, old: unknown, position: Position): unknown => {
    if (secrets.isSecret(value)) return hidden(value)
    const text = String(value)
    const found = classifies ? secretsAt(text, position).map(({ span }) => span) : []
    if (found.some(([start, end]) => end - start === text.length)) return hidden(value)
    if (typeof value === 'number') return value
    const spans = secrets.spansIn(text)
    for (const span of found) spans.push(span)
    ownFields?.spansIn(text, spans)
    if (spans.length === 0 && !text.includes(MARK)) return text
    const isNew = (secret: string): boolean =>
      tellApart && typeof old === 'string' && DOCUMENT.test(text) && !holdsWhole(old, secret)
    const scrubbed = replaceSpans(text, spans, (secret) => (isNew(secret) ? `${HIDDEN} (new)` : HIDDEN))
    return scrubbed.replaceAll(MARK, '\\0') + (spans.length > 0 ? serial(text) : '')
  }

  const redact = (value: unknown, { oldMarks, newMarks, unknown, old, whole }: Beside, position: Position): unknown => {
    if (unknown === true) return NOT_YET_KNOWN
    if (value === null || value === undefined) return null
    if (oldMarks === true || newMarks === true) return hidden(value)
    if (typeof value === 'string' || typeof value === 'number') return redactScalar(value, old, position)
    if (typeof value !== 'object') return value

    const child = (key: string | number): unknown => {
      const beside = {
        oldMarks: fieldOf(oldMarks, key),
        newMarks: fieldOf(newMarks, key),
        unknown: fieldOf(unknown, key),
        old: fieldOf(old, key),
      }
      return redact(fieldOf(value, key), beside, classifies ? positionOf(key, whole ?? value, position) : position)
    }
    if (isList(value)) {
      const items = value.map((_, index) => child(index))
      return items.every((item, index) => item === value[index]) ? value : items
    }
    const keys = Object.keys(value)
    if (isRecord(unknown)) keys.push(...Object.keys(unknown).filter((key) => !Object.hasOwn(value, key)))
    const fields = keys.map(child)
    if (keys.every((key, index) => fields[index] === (value as Fields)[key])) return value
    return Object.fromEntries(keys.map((key, index) => [key, fields[index]]))
  }

  return (transition) => {
    const { before, after, beforeSensitive: oldMarks, afterSensitive: newMarks, afterUnknown: unknown } = transition
    const whole = transition.whole ?? transition
    const fields = secrets.plainFieldsIn([whole.before, whole.after])
    ownFields = fields.length > 0 ? new Finder(fields) : undefined
    // An output's value stands under the output's name.
    const top = 'isChanged' in whole ? settingNamed(String(dig(whole, 'name'))) : RESOURCE
    return {
      before: redact(before, { oldMarks, newMarks, whole: whole.before }, top),
      after: redact(after, { oldMarks, newMarks, unknown, old: before, whole: whole.after }, top),
    }
  }
}

const changingParts = new WeakMap<Transition, Part>()

/** Leaves out the attributes that stay as they are, which in an update are most. The differences remain the same. */
export function changingPart(transition: Transition): Transition {
  // The fingerprint, the plan's text and the search for secrets all ask for it.
  let part = changingParts.get(transition)
  if (!part) changingParts.set(transition, (part = withoutUnchanged(transition)))
  return part
}

function withoutUnchanged(whole: Transition): Part {
  const { before, after, afterUnknown, beforeSensitive, afterSensitive } = whole
  if (!isRecord(before) || !isRecord(after) || afterUnknown === true) return whole
  const unknown = Object.keys(afterUnknown ?? {})
  // An attribute that only one side has can make the whole object the difference.
  const isOnBothSides = (key: string): boolean => Object.hasOwn(before, key) && Object.hasOwn(after, key)
  const keys = Object.keys(after)
  if (keys.length !== Object.keys(before).length || !unknown.every(isOnBothSides)) return whole
  const kept = keys.filter((key) => before[key] !== after[key] || unknown.includes(key))
  if (!kept.every(isOnBothSides)) return whole
  const changing = kept.filter((key) => unknown.includes(key) || !isEqual(before[key], after[key]))
  const part = (side: Fields): Fields => Object.fromEntries(changing.map((key) => [key, side[key]]))
  // A spread with an added field would give each part a shape of its own in V8, which slows every later read.
  return { before: part(before), after: part(after), afterUnknown, beforeSensitive, afterSensitive, whole }
}

/** Whether `text` holds `word`, and not only a longer word that starts or ends with it. */
function holdsWhole(text: string, word: string): boolean {
  const around = text.split(word)
  return around.slice(1).some((next, index) => !/^[\w-]/.test(next) && !/[\w-]/.test(around[index]?.at(-1) ?? ''))
}
