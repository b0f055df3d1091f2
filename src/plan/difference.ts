import { canonical, dig, isEqual, isList, isRecord, parseJsonOrUndefined } from '../common/json.js'
import { MARK } from './redact.js'

export type Path = (string | number)[]

/** One attribute that differs. A side that is null does not exist. */
export interface Difference {
  path: Path
  before: unknown
  after: unknown
}

/** The smallest parts in which two redacted values differ. It never comes back empty for values that differ. */
export function differences(before: unknown, after: unknown, path: Path = []): Difference[] {
  if (isEqual(before, after)) return []
  const inner = innerDifferences(asDocument(before), asDocument(after), path)
  return inner.length > 0 ? inner : [{ path, before: before ?? null, after: after ?? null }]
}

/** Parsing would round a long number, and turn an escaped NUL into a mark that hides what follows. */
const LOST_BY_PARSING = /\d{16}|\\u0000/

/** Policies and other JSON strings are compared by their content. */
function asDocument(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value) || LOST_BY_PARSING.test(value)) return value ?? null
  const document = parseJsonOrUndefined(value.split(MARK)[0] ?? '')
  return typeof document === 'object' && document !== null ? document : value
}

function innerDifferences(before: unknown, after: unknown, path: Path): Difference[] {
  if ((isRecord(before) || before === null) && (isRecord(after) || after === null)) {
    const keys = [...new Set([...Object.keys(before ?? {}), ...Object.keys(after ?? {})])].sort()
    return keys.flatMap((key) => differences(dig(before, key), dig(after, key), [...path, key]))
  }
  if (!(isList(before) || before === null) || !(isList(after) || after === null)) return []
  if ((before === null || after === null) && (before ?? after ?? []).every((item) => typeof item !== 'object'))
    return []

  const { removed, added } = unmatchedItems(before ?? [], after ?? [])
  const at = (side: unknown[] | null, index: number): unknown => side?.[index]
  if (removed.join() === added.join())
    return added.flatMap((index) => differences(at(before, index), at(after, index), [...path, index]))
  return [
    ...removed.flatMap((index) => differences(at(before, index), null, [...path, index])),
    ...added.flatMap((index) => differences(null, at(after, index), [...path, index])),
  ]
}

/** The positions that are left when the items that both lists share, in the same order, are set aside. */
export function unmatchedItems(before: unknown[], after: unknown[]): { removed: number[]; added: number[] } {
  const positions = new Map<string, number[]>()
  before.forEach((item, index) => {
    const key = canonical(item)
    const known = positions.get(key)
    if (known) known.push(index)
    else positions.set(key, [index])
  })
  const kept = new Set<number>()
  const added: number[] = []
  let lastKept = -1
  after.forEach((item, index) => {
    const match = positions.get(canonical(item))?.find((position) => position > lastKept)
    if (match === undefined) added.push(index)
    else kept.add((lastKept = match))
  })
  return { removed: [...before.keys()].filter((index) => !kept.has(index)), added }
}
