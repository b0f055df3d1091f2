import {
  canonical,
  dig,
  isEqual,
  isList,
  isRecord,
  keysOfAll,
  mapValues,
  parseJsonOrUndefined,
  type Path,
} from '../common/json.js'
import { align, isKept, NAMING_FIELD, pairUp } from './align.js'
import { MARK } from './redact.js'

/** A scalar, or a list of scalars, that differs. A side that is null does not exist. */
export interface ValueDifference {
  path: Path
  before: unknown
  after: unknown
}

/** An object in a list. `path` is the list's, and the paths inside start at the object. */
export interface ItemDifference {
  path: Path
  /** Its positions. One that comes or goes has only one. */
  from?: number
  to?: number
  /** Whether it has neighbours that it must be told from. */
  isAmongOthers: boolean
  /** It is as it was, and only its position changes. */
  isMoved: boolean
  /** Fields that stay, and say which item this is. */
  identity: [string, unknown][]
  inner: Difference[]
}

export type Difference = ValueDifference | ItemDifference

/** Tells what an empty value means: in a block nobody set it, but in a map or a JSON document someone wrote it. */
export type Within = 'block' | 'map' | 'document'

const MOST_IDENTIFYING_FIELDS = 8
const LONGEST_IDENTIFYING_FIELD = 400

/** The smallest parts in which two redacted values differ. It never comes back empty for values that differ. */
export function differences(before: unknown, after: unknown, within: Within = 'block', path: Path = []): Difference[] {
  if (isEqual(before, after)) return []
  const found = compare(before ?? null, after ?? null, path, within)
  if (found.length > 0) return found
  // Nothing but empty values differs, so those are the change.
  if (!isRecord(before) || !isRecord(after)) return [{ path, before: before ?? null, after: after ?? null }]
  return keysOfAll([before, after])
    .sort()
    .flatMap((key) => differences(dig(before, key), dig(after, key), 'map', [...path, key]))
}

export function isEmptyValue(value: unknown): boolean {
  return (value ?? '') === '' || (typeof value === 'object' && Object.keys(value ?? {}).length === 0)
}

/** Providers add empty lists to a document when they store it. */
function isUnset(value: unknown, within: Within): boolean {
  if (within === 'block') return isEmptyValue(value)
  return (value ?? null) === null || (within === 'document' && isList(value) && value.length === 0)
}

function compare(before: unknown, after: unknown, path: Path, within: Within): Difference[] {
  if (isEqual(before, after)) return []
  const whole = [{ path, before, after }]
  const [old, next] = [asDocument(before), asDocument(after)]
  const both = (test: (value: unknown) => boolean): boolean => [old, next].every((side) => side === null || test(side))
  if (old !== before || next !== after) {
    const inner = both(isRecord) || both(isList) ? compare(old, next, path, 'document') : []
    return inner.length > 0 ? inner : whole
  }
  if (both(isRecord)) {
    const inner = keysOfAll([old, next])
      .sort()
      .flatMap((key) => {
        const [left = null, right = null] = [dig(old, key), dig(next, key)]
        if (isUnset(left, within) && isUnset(right, within)) return []
        const isMap = within === 'block' && (isRecord(left) || isRecord(right))
        return compare(left, right, [...path, key], isMap ? 'map' : within)
      })
    return inner.length === 0 && within !== 'block' && (old === null || next === null) ? whole : inner
  }
  const [left = [], right = []] = [old, next].map((side) => (isList(side) ? side : []))
  return both(isList) && [...left, ...right].some(isRecord) ? compareItems(left, right, path, within) : whole
}

/** Parsing would round a long number, and turn an escaped NUL into a mark that hides what follows. */
const LOST_BY_PARSING = /[:,[]\s*-?\d[\d.]{15}|\\u0000/

/** Policies and other JSON strings are compared by their content. */
export function asDocument(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value) || LOST_BY_PARSING.test(value)) return value
  const document = parseJsonOrUndefined(value.split(MARK)[0] ?? '')
  return typeof document === 'object' && document !== null ? document : value
}

/** Plan JSON writes a set as a list, in an order that any change upsets. So items are matched by their content. */
function compareItems(before: unknown[], after: unknown[], path: Path, within: Within): Difference[] {
  const [old = [], next = []] = [before, after].map((list) => list.map((item) => withoutUnset(item, within)))
  const edits = align(old.map(canonical), next.map(canonical))
  const pairs = pairUp(old, next, edits)
  const paired = new Set(pairs.values())
  const isAmongOthers = before.length > 0 && after.length > 0 && before.length + after.length > 2

  return edits.flatMap((edit): Difference[] => {
    if (isKept(edit) || paired.has(edit.from ?? -1)) return []
    const { to, from = pairs.get(to ?? -1) } = edit
    const [left = null, right = null] = [before[from ?? -1], after[to ?? -1]]
    if (![left, right].every((side) => side === null || isRecord(side)))
      return [{ path: [...path, to ?? from ?? 0], before: left, after: right }]
    const inner = compare(left, right, [], within).filter(({ path: inside }) => inside.length > 0)
    const isMoved = isKept({ from, to }) && inner.length === 0
    // A set's item also moves when the provider only respells an empty value.
    if (isMoved && !isEqual(left, right)) return []
    return [{ path, from, to, isAmongOthers, isMoved, identity: identityOf(old[from ?? -1], next[to ?? -1]), inner }]
  })
}

function withoutUnset(value: unknown, within: Within): unknown {
  if (isList(value)) return value.map((item) => withoutUnset(item, within))
  if (!isRecord(value)) return value
  const set = Object.fromEntries(Object.entries(value).filter(([, field]) => !isUnset(field, within)))
  return mapValues(set, (field) => withoutUnset(field, within === 'block' && isRecord(field) ? 'map' : within))
}

function identityOf(before: unknown, after: unknown): [string, unknown][] {
  const rank = ([key, value]: [string, unknown]): number =>
    NAMING_FIELD.test(key) ? 0 : typeof value === 'object' || typeof value === 'boolean' ? 2 : 1
  return Object.entries(isRecord(before) && isRecord(after) ? after : {})
    .filter(([key, value]) => value !== false && isEqual(value, dig(before, key)))
    .filter(([, value]) => canonical(value).length <= LONGEST_IDENTIFYING_FIELD)
    .sort((left, right) => rank(left) - rank(right))
    .slice(0, MOST_IDENTIFYING_FIELDS)
}
