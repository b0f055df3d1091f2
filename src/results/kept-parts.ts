import { deflateRawSync } from 'node:zlib'
import { groupsOf, unique } from '../common/lists.js'
import { coarse, type Parts } from '../plan/fingerprint/parts.js'
import { hasWorkLeft, type Summary } from './result.js'

/** Their share of the comment, once compressed. */
const MOST_BYTES = 6000
const MOST_LOCATIONS = 256
/** No text compresses so well that more could fit. */
const LONGEST_JSON = 100 * MOST_BYTES

const halvings = (count: number): number[] => (count < 1 ? [] : [count, ...halvings(Math.floor(count / 2))])

/** Names less the more there is: values for fewer locations, then addresses for fewer. Each distinct plan comes first. */
export function withPartsThatFit<Item extends Summary>(entries: Item[]): Item[] {
  const waiting = entries.filter((entry) => entry.parts && hasWorkLeft(entry))
  const groups = groupsOf(waiting, ({ planKey }) => planKey)
  const ranked = unique([...groups.map(([first]) => first), ...groups.flat()]).slice(0, MOST_LOCATIONS)
  const addresses = ranked.map(({ parts = {} }) => coarse(parts))
  const choose = ([withValues = 0, named = 0]: number[]): (Parts | undefined)[] =>
    ranked.slice(0, named).map(({ parts }, index) => (index < withValues ? parts : addresses[index]))
  const fits = (choice: number[]): boolean => {
    const json = JSON.stringify(choose(choice))
    return json.length <= LONGEST_JSON && deflateRawSync(json).length <= MOST_BYTES
  }
  const counts = halvings(ranked.length)
  const choices = [
    ...counts.map((count) => [count, ranked.length]),
    ...counts.map((count) => [1, count]),
    ...counts.map((count) => [0, count]),
  ]
  const chosen = choose(choices.find(fits) ?? [])
  const kept = new Map(ranked.map((entry, index) => [entry, chosen[index]]))
  return entries.map((entry) => (entry.parts ? { ...entry, parts: kept.get(entry) } : entry))
}
