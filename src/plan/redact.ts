import { canonical, dig, isList, isRecord } from '../common/json.js'
import { cached } from '../common/lists.js'
import { Finder, replaceSpans } from '../secrets/finder.js'
import { HIDDEN, type Secrets } from '../secrets/secrets.js'
import { isNamedSecret, namedSecretsInText, type Position, positionOf, TOP } from '../secrets/unmarked.js'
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
  marks: unknown[]
  unknown?: unknown
  /** The value that this one takes the place of. */
  old?: unknown
}

/**
 * Returns a function that removes sensitive values, by mark, by value and by name, and writes in the unknown ones. With
 * `tellApart`, each distinct secret gets a serial number, so that a changed secret still reads as a change.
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

  const redact = (value: unknown, { marks, unknown, old }: Beside, position: Position): unknown => {
    if (unknown === true) return NOT_YET_KNOWN
    if (value === null || value === undefined) return null
    const isScalar = typeof value === 'string' || typeof value === 'number'
    const isSecret = isScalar && (secrets.isSecret(value) || (goesByNames && isNamedSecret(value, position)))
    if (marks.includes(true) || isSecret) return MARK + HIDDEN + serial(value)
    if (typeof value === 'string') return redactText(value, old)
    const child = (key: string | number): unknown =>
      redact(
        dig(value, key),
        { marks: marks.map((mark) => dig(mark, key)), unknown: dig(unknown, key), old: dig(old, key) },
        goesByNames ? positionOf(key, value, position) : position,
      )
    if (isList(value)) return value.map((_, index) => child(index))
    if (!isRecord(value)) return value
    const keys = isRecord(unknown) ? new Set([...Object.keys(value), ...Object.keys(unknown)]) : Object.keys(value)
    return Object.fromEntries([...keys].map((key) => [key, child(key)]))
  }

  return (transition) => {
    const { before, after, beforeSensitive, afterSensitive, afterUnknown } = transition
    // A value that was or becomes sensitive is hidden on both sides.
    const marks = [beforeSensitive, afterSensitive]
    // An output's value stands under the output's name.
    const top =
      'isChanged' in transition ? { name: String(dig(transition, 'name')), isChosen: false, holdsMap: true } : TOP
    return {
      before: redact(before, { marks }, top),
      after: redact(after, { marks, unknown: afterUnknown, old: before }, top),
    }
  }
}

/** Whether `text` holds `word`, and not only a longer word that starts or ends with it. */
function holdsWhole(text: string, word: string): boolean {
  const around = text.split(word)
  return around.slice(1).some((next, index) => !/^[\w-]/.test(next) && !/[\w-]/.test(around[index]?.at(-1) ?? ''))
}
