import { diffArrays } from 'diff'
import { dig, isEqual, isRecord } from '../common/json.js'

/** One step from the old list to the new one. An item that stays has a position in both. */
export interface Edit {
  from?: number
  to?: number
}

/** Beyond these, a search would take too long, and the items are shown as removed and added. */
const MOST_EDITS = 1000
const MOST_COMPARISONS = 40_000

/** Fields that say which item of a list this is. */
export const NAMING_FIELD = /^(name|sid|key|id|device_name|rule_no|rule_number)$/i

export const isKept = ({ from, to }: Edit): boolean => from !== undefined && to !== undefined

/** The shortest way from one list to the other. */
export function align(before: readonly string[], after: readonly string[]): Edit[] {
  // What only one side has cannot match, and leaving it out keeps a rewritten list quick.
  const positionsAlsoIn = (list: readonly string[], other: Set<string>): number[] =>
    [...list.keys()].filter((index) => other.has(list[index] ?? ''))
  const [old, next] = [positionsAlsoIn(before, new Set(after)), positionsAlsoIn(after, new Set(before))]
  const runs = diffArrays(
    old.map((index) => before[index]),
    next.map((index) => after[index]),
    { maxEditLength: MOST_EDITS },
  )

  const edits: Edit[] = []
  let [from, to, oldAt, nextAt] = [0, 0, 0, 0]
  const advanceTo = (oldEnd: number, nextEnd: number): void => {
    while (from < oldEnd) edits.push({ from: from++ })
    while (to < nextEnd) edits.push({ to: to++ })
  }
  for (const { added, removed, count } of runs ?? []) {
    for (let step = 0; !added && !removed && step < count; step++) {
      advanceTo(old[oldAt + step] ?? 0, next[nextAt + step] ?? 0)
      edits.push({ from: from++, to: to++ })
    }
    if (!added) oldAt += count
    if (!removed) nextAt += count
  }
  advanceTo(before.length, after.length)
  return edits
}

/** Which of the items that come is a changed form of one that goes: new position to old. The likest pair up first. */
export function pairUp(before: unknown[], after: unknown[], edits: Edit[]): Map<number, number> {
  if (before.length === 1 && after.length === 1) return new Map([[0, 0]])
  const unmatched = edits.filter((edit) => !isKept(edit))
  const [gone, come] = [unmatched.flatMap(({ from }) => from ?? []), unmatched.flatMap(({ to }) => to ?? [])]
  const candidates =
    gone.length * come.length > MOST_COMPARISONS
      ? []
      : gone.flatMap((from) => come.map((to) => ({ from, to, score: likeness(before[from], after[to]) })))

  const [pairs, taken] = [new Map<number, number>(), new Set<number>()]
  for (const { from, to } of candidates.filter(({ score }) => score > 0.5).sort((a, b) => b.score - a.score)) {
    if (pairs.has(to) || taken.has(from)) continue
    pairs.set(to, from)
    taken.add(from)
  }
  return pairs
}

/** The share of fields that two items agree on. A name decides by itself. */
function likeness(before: unknown, after: unknown): number {
  if (!isRecord(before) || !isRecord(after)) return isEqual(before, after) ? 1 : 0
  // Every block of a kind has the same switches turned off, which says nothing.
  const fields = Object.keys({ ...before, ...after }).filter((key) => dig(before, key) || dig(after, key))
  const agrees = (key: string): boolean => isEqual(dig(before, key), dig(after, key))
  const share = fields.length > 0 ? fields.filter(agrees).length / fields.length : 1
  const names = fields.filter((key) => NAMING_FIELD.test(key) && dig(before, key) && dig(after, key))
  if (names.length === 0) return share
  return names.some(agrees) ? 1 + share : 0
}
