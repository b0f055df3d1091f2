import { canonical, dig, type Fields, fieldOf, isEqual, isList, isRecord } from '../common/json.js'
import { cached } from '../common/lists.js'
import { Finder, replaceSpans } from '../secrets/finder.js'
import { HIDDEN, type Secrets } from '../secrets/secrets.js'
import { isNamedSecret, LABELS, namedSecretsInText, type Position, positionOf, TOP } from '../secrets/unmarked.js'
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

/** What stands beside a value, in trees of the same shape. */
interface Beside {
  /** A value that was or becomes sensitive is hidden on both sides. */
  oldMarks: unknown
  newMarks: unknown
  unknown?: unknown
  /** The value that this one takes the place of. */
  old?: unknown
}

/**
 * Returns a function that removes sensitive values, by mark, by value and by name, and writes in the unknown ones. With
 * `tellApart`, each distinct secret gets a serial number, so that a changed secret still reads as a change. What needs
 * none of this comes back as the same object.
 */
export function redactor(secrets: Secrets, tellApart: boolean): (transition: Transition) => Redacted {
  const serials = new Map<string, number>()
  const serial = (value: unknown): string =>
    tellApart ? `${MARK}${cached(serials, canonical(value), () => serials.size)}` : ''
  const { goesByNames } = secrets

  const redactText = (text: string, old: unknown): string => {
    const names = goesByNames ? namedSecretsInText(text) : []
    const known = secrets.spansIn(text)
    // Nearly every text ends here, and a plan can hold millions.
    if (names.length + known.length === 0 && !text.includes(MARK)) return text
    const named = new Finder()
    for (const secret of names) named.watchFor(secret)
    const spans = [...known, ...named.spansIn(text)]
    const isNew = (found: string): boolean =>
      tellApart && typeof old === 'string' && DOCUMENT.test(text) && !holdsWhole(old, found)
    const scrubbed = replaceSpans(text, spans, (found) => (isNew(found) ? `${HIDDEN} (new)` : HIDDEN))
    return scrubbed.replaceAll(MARK, '\\0') + (spans.length > 0 ? serial(text) : '')
  }

  const redact = (value: unknown, { oldMarks, newMarks, unknown, old }: Beside, position: Position): unknown => {
    if (unknown === true) return NOT_YET_KNOWN
    if (value === null || value === undefined) return null
    const isScalar = typeof value === 'string' || typeof value === 'number'
    const isSecret = isScalar && (secrets.isSecret(value) || (goesByNames && isNamedSecret(value, position)))
    if (oldMarks === true || newMarks === true || isSecret) return MARK + HIDDEN + serial(value)
    if (typeof value === 'string') return redactText(value, old)
    if (typeof value !== 'object') return value

    const child = (key: string | number): unknown => {
      const beside = {
        oldMarks: fieldOf(oldMarks, key),
        newMarks: fieldOf(newMarks, key),
        unknown: fieldOf(unknown, key),
        old: fieldOf(old, key),
      }
      return redact(fieldOf(value, key), beside, goesByNames ? positionOf(key, value, position) : position)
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
    const { before, after, beforeSensitive: oldMarks, afterSensitive: newMarks, afterUnknown } = transition
    // An output's value stands under the output's name.
    const top =
      'isChanged' in transition ? { name: String(dig(transition, 'name')), isChosen: false, holdsMap: true } : TOP
    return {
      before: redact(before, { oldMarks, newMarks }, top),
      after: redact(after, { oldMarks, newMarks, unknown: afterUnknown, old: before }, top),
    }
  }
}

/** Leaves out the attributes that stay as they are, which in an update are most. The differences remain the same. */
export function changingPart<Whole extends Transition>(transition: Whole): Whole {
  const { before, after, afterUnknown } = transition
  if (!isRecord(before) || !isRecord(after) || afterUnknown === true) return transition
  const keys = Object.keys(after)
  // An attribute that only one side has can make the whole object the difference.
  const isOnBothSides = (key: string): boolean => Object.hasOwn(before, key) && Object.hasOwn(after, key)
  const others = [...Object.keys(before), ...Object.keys(afterUnknown ?? {})]
  if (keys.length !== Object.keys(before).length || !others.every(isOnBothSides)) return transition
  const kept = keys.filter(
    (key) => !isEqual(before[key], after[key]) || fieldOf(afterUnknown, key) !== undefined || LABELS.includes(key),
  )
  const part = (side: Fields): Fields => Object.fromEntries(kept.map((key) => [key, side[key]]))
  return { ...transition, before: part(before), after: part(after) }
}

/** Whether `text` holds `word`, and not only a longer word that starts or ends with it. */
function holdsWhole(text: string, word: string): boolean {
  const around = text.split(word)
  return around.slice(1).some((next, index) => !/^[\w-]/.test(next) && !/[\w-]/.test(around[index]?.at(-1) ?? ''))
}
