// How the report finds what is the same in many locations.
import { groupBy, groupsOf, ids } from '../common/lists.js'
import { code, codeList } from '../common/words.js'
import { partsOf } from './fleet/where.js'
import { replaceRegion } from './plans/spellings.js'

/** Puts placeholders where the text has this location's id or region. */
function withoutOwnNames(text: string, id: string): string {
  const { region } = partsOf({ id })
  const withoutId = id === region ? text : text.replaceAll(code(id), code('<location>'))
  return region ? replaceRegion(withoutId, region, () => '<region>') : withoutId
}

export interface LocationText {
  id: string
  text: string
}

/** One text for a group from `groupAlike`: the text itself if all have the same, and else with placeholders. */
export function commonText([first, ...others]: [LocationText, ...LocationText[]]): string {
  return others.every(({ text }) => text === first.text) ? first.text : withoutOwnNames(first.text, first.id)
}

/** Groups texts that differ only in each location's id and region. */
export function groupAlike<Item extends LocationText>(items: readonly Item[]): [Item, ...Item[]][] {
  // A region that other locations name too is a fixed one, even where it happens to be the location's own.
  const fixed = new Set(items.flatMap(({ id, text }) => (withoutOwnNames(text, id) === text ? text : [])))
  return groupsOf(items, ({ id, text }) => (fixed.has(text) ? text : withoutOwnNames(text, id)))
}

/** One line for each reason. */
export function pauseNotes(locations: readonly { id: string; paused?: string }[]): string[] {
  const paused = locations.filter((location) => location.paused !== undefined)
  return [...groupBy(paused, (location) => location.paused ?? '')].map(
    ([reason, members]) =>
      `Paused, so neither planned nor applied: ${codeList(ids(members), 8)}. Reason: ${code(reason)}`,
  )
}
