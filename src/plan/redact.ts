import { canonical, dig, isList, isRecord } from '../common/json.js'
import { cached } from '../common/lists.js'
import { HIDDEN, type Secrets } from '../secrets/secrets.js'
import type { Transition } from './plan.js'

/** Starts a string that stands for something else, or ends the visible part of a scrubbed one. */
export const MARK = '\u0000'
export const NOT_YET_KNOWN = `${MARK}(known after apply)`

export interface Redacted {
  before: unknown
  after: unknown
}

/**
 * Returns a function that removes sensitive values, by mark and by value, and writes in the unknown ones. With
 * `tellApart`, each distinct secret gets a serial number, so that a changed secret still reads as a change.
 */
export function redactor(secrets: Secrets, tellApart: boolean): (transition: Transition) => Redacted {
  const serials = new Map<string, number>()
  const serial = (value: unknown): string =>
    tellApart ? `${MARK}${cached(serials, canonical(value), () => serials.size)}` : ''

  const redact = (value: unknown, marks: unknown[], unknown: unknown): unknown => {
    if (unknown === true) return NOT_YET_KNOWN
    if (value === null || value === undefined) return null
    const isScalar = typeof value === 'string' || typeof value === 'number'
    if (marks.includes(true) || (isScalar && secrets.isSecret(value))) return MARK + HIDDEN + serial(value)
    if (typeof value === 'string') {
      const scrubbed = secrets.scrub(value)
      const visible = scrubbed.replaceAll(MARK, '\\0')
      return scrubbed === value ? visible : visible + serial(value)
    }
    const child = (key: string | number): unknown =>
      redact(
        dig(value, key),
        marks.map((mark) => dig(mark, key)),
        dig(unknown, key),
      )
    if (isList(value)) return value.map((_, index) => child(index))
    if (!isRecord(value)) return value
    const keys = isRecord(unknown) ? new Set([...Object.keys(value), ...Object.keys(unknown)]) : Object.keys(value)
    return Object.fromEntries([...keys].map((key) => [key, child(key)]))
  }

  return ({ before, after, beforeSensitive, afterSensitive, afterUnknown }) => {
    // A value that was or becomes sensitive is hidden on both sides.
    const marks = [beforeSensitive, afterSensitive]
    return { before: redact(before, marks, undefined), after: redact(after, marks, afterUnknown) }
  }
}
