import { isEqual } from '../../common/json.js'
import { ids } from '../../common/lists.js'
import { capitalised, codeList, plural } from '../../common/words.js'
import { COUNTED, type Counts, VERBS } from '../../plan/counts.js'
import type { Entry } from '../../results/record.js'
import type { Status } from '../../results/result.js'
import { isBlocked } from '../fleet/grid.js'
import { asManyAsFit, codeCell, details, paragraphs, tableRow } from '../markdown.js'

/** Beyond this many locations, alike ones share a line. Beyond twice as many rows, the table folds. */
const SHORT_TABLE = 12
const MOST_IN_A_ROW = 30

const STATUS_WORDS: Record<Status, string> = {
  unchanged: 'no changes',
  changes: 'planned',
  deferred: 'deferred',
  failed: '**failed**',
  applied: 'applied',
  skipped: 'not touched',
}
const titleOf = (key: keyof Counts): string => capitalised(key === 'outputs' ? key : VERBS[key])
const ALWAYS_SHOWN = 4

function statusText(entry: Entry): string {
  const { status, paused, isRunning } = entry
  const word = isRunning ? 'under way' : paused === undefined ? STATUS_WORDS[status] : 'skipped (paused)'
  if (!isBlocked(entry) || status === 'failed') return word
  return status === 'changes' ? '**blocked**' : `${word}, **blocked**`
}

/** Locations that follow one another in the rollout, and have one plan, one status and the same kinds of finding. */
interface Row {
  order: number
  members: [Entry, ...Entry[]]
}

function rowsOf(locations: readonly Entry[], mayShare: boolean): Row[] {
  const rowKey = (entry: Entry): unknown[] => [
    entry.planKey,
    statusText(entry),
    entry.counts,
    entry.findings.map(({ rule }) => rule),
  ]
  const rows: Row[] = []
  for (const [index, location] of locations.entries()) {
    const members = rows.at(-1)?.members
    const isAlike =
      mayShare && members && location.planKey && !location.byRegion && isEqual(rowKey(members[0]), rowKey(location))
    if (isAlike && members.length < MOST_IN_A_ROW) members.push(location)
    else rows.push({ order: index + 1, members: [location] })
  }
  return rows
}

export function tableSection(locations: readonly Entry[], budget: number): { text: string; isCut: boolean } {
  const columns = COUNTED.filter((key, index) => index < ALWAYS_SHOWN || locations.some(({ counts }) => counts[key]))
  const cells = (counts: Counts, unit = ''): string[] =>
    columns.map((key) => (counts[key] ? `${counts[key]}${unit}` : ''))
  const render = ({ order, members }: Row): string => {
    const [{ counts, byRegion = {} }] = members
    const [place, unit] = members.length > 1 ? [`${order}–${order + members.length - 1}`, ' each'] : [order, '']
    return [
      tableRow([place, ids(members).map(codeCell).join(' '), ...cells(counts, unit), statusText(members[0])]),
      ...Object.entries(byRegion).map(([region, own]) => tableRow(['', `↳ ${codeCell(region)}`, ...cells(own), ''])),
    ].join('\n')
  }
  const isLong = locations.length > SHORT_TABLE
  const isQuiet = ({ status, findings }: Entry): boolean => isLong && status === 'unchanged' && findings.length === 0
  const rows = rowsOf(locations, isLong).filter(({ members: [first] }) => !isQuiet(first))

  // When rows must go, those that need attention stay.
  const urgency = ({ members: [{ status, findings }] }: Row): number =>
    status === 'failed' ? 2 : Math.min(1, findings.length)
  const byUrgency = rows.toSorted((left, right) => urgency(right) - urgency(left))
  const kept = new Set(byUrgency.slice(0, asManyAsFit(byUrgency, budget, render).length))
  const table = [
    tableRow(['Order', 'Location', ...columns.map(titleOf), 'Status']),
    tableRow(['--:', ':--', ...columns.map(() => '--:'), ':--']),
    ...rows.filter((row) => kept.has(row)).map(render),
  ].join('\n')
  const quiet = ids(locations.filter(isQuiet))
  const listed = locations.length - quiet.length
  const isFolded = kept.size > 2 * SHORT_TABLE || listed > 2 * MOST_IN_A_ROW
  const text = paragraphs(
    kept.size > 0 && (isFolded ? details(`${plural(listed, 'location')} in rollout order`, table) : table),
    kept.size < rows.length && `The table leaves out ${plural(rows.length - kept.size, 'row')}.`,
    quiet.length > 0 && `No changes in ${codeList(quiet)}.`,
  )
  return { text, isCut: kept.size < rows.length }
}
