// How the report speaks of many locations at once.
import { isRegionCode } from '../clouds/index.js'
import { groupBy, ids } from '../common/lists.js'
import { code, codeList } from '../common/words.js'

/** Names a few of the locations, unless they are all `total` of them. */
export function placesText(ids: readonly string[], total: number, most = 3): string {
  return ids.length === total && total > 2 ? `all ${total} locations` : codeList(ids, most)
}

/** A text as it reads for any location: without this one's id and region. */
export function generalised(text: string, id: string): string {
  const region = id.split('/').find(isRegionCode)
  const withoutId = id === region ? text : text.replaceAll(code(id), code('<location>'))
  if (!region) return withoutId
  return withoutId.replace(new RegExp(`(?<![A-Za-z0-9])${region.replace(/\W/g, '\\$&')}(?!\\d)`, 'g'), '<region>')
}

export interface Said {
  id: string
  text: string
}

/** What locations have said that differs only in their own names. Their own words, where they agree. */
export function commonText([first, ...others]: [Said, ...Said[]]): string {
  return others.every(({ text }) => text === first.text) ? first.text : generalised(first.text, first.id)
}

/** Groups what is the same but for each location's own names. */
export function groupAlike<Item extends Said>(items: readonly Item[]): [Item, ...Item[]][] {
  // A region that other locations name too is a fixed one, even where it happens to be the location's own.
  const fixed = new Set(items.flatMap(({ id, text }) => (generalised(text, id) === text ? text : [])))
  return [...groupBy(items, ({ id, text }) => (fixed.has(text) ? text : generalised(text, id))).values()]
}

/** One line for each reason. */
export function pauseNotes(locations: readonly { id: string; paused?: string }[]): string[] {
  const paused = locations.filter((location) => location.paused !== undefined)
  return [...groupBy(paused, (location) => location.paused ?? '')].map(
    ([reason, members]) =>
      `Paused, so neither planned nor applied: ${codeList(ids(members), 8)}. Reason: ${code(reason)}`,
  )
}
