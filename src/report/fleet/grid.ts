// The fleet as a grid: a row for each stack and account, and a column for each region.
import { groupBy, groupsOf, sum, unique } from '../../common/lists.js'
import { type Entry, type PlanRecord, unacceptedFindings } from '../../results/record.js'
import { hasError, present } from '../../results/result.js'
import { type Located, partsOf } from './where.js'

/** In characters. A pull request shows about so many. */
const WIDEST = 96
/** Beyond this many, rows that read the same share one. */
const MOST_ROWS = 12
const LONGEST_LABEL = 30
const NO_REGION = 'no region'

/** Each is one character wide in a terminal, and needs no colour. */
const SIGNS = {
  applied: '✓',
  'under way': '▸',
  failed: '✗',
  blocked: '!',
  'has changes': '+',
  'no changes': '–',
  deferred: '…',
  paused: '‖',
  'not planned': '?',
}

/** A location with its result, or one that has none yet. */
export type Drawn = Entry | (Located & { isRunning?: boolean })

/** A row or a column. It has several names when equal ones are folded into it. */
interface Line {
  names: string[]
  cells: string[]
}

export interface Grid {
  columns: string[][]
  rows: Line[]
}

export interface Drawing {
  /** One grid, or several if it is too wide. */
  grids: Grid[]
  /** The same with nothing folded, if anything is. */
  unfolded?: Grid[]
  key: string
}

export function hasGrid(locations: readonly Entry[]): boolean {
  const parts = locations.map(partsOf)
  return locations.length > 1 && parts.some(({ owners, region }) => owners.length > 0 && region !== undefined)
}

/** A run that was killed may have left a location marked as under way. */
export function locationsOf({ entries, rollout }: PlanRecord): Entry[] {
  return present(entries).map((entry) =>
    entry.isRunning && !rollout?.isRunning ? { ...entry, isRunning: false } : entry,
  )
}

export function locationsToDraw(record: PlanRecord): Drawn[] {
  return [...locationsOf(record), ...record.unplanned.map((id) => ({ id }))]
}

export const isBlocked = (entry: Entry): boolean => unacceptedFindings(entry).length > 0 || hasError(entry)

function signOf(location: Drawn, letter: string = SIGNS['has changes']): string {
  if (location.isRunning) return SIGNS['under way']
  if (!('status' in location)) return SIGNS['not planned']
  const { status, paused } = location
  if (status === 'failed') return SIGNS.failed
  const signs = {
    applied: SIGNS.applied,
    unchanged: SIGNS['no changes'],
    deferred: SIGNS.deferred,
    changes: letter,
    skipped: letter,
  }
  return (paused === undefined ? signs[status] : SIGNS.paused) + (isBlocked(location) ? ` ${SIGNS.blocked}` : '')
}

/** `letters` names the plan of each location, by its id. */
export function drawFleet(locations: readonly Drawn[], letters: ReadonlyMap<string, string>): Drawing {
  const cells = locations.map((location) => {
    const { owners, region = NO_REGION } = partsOf(location)
    return { owner: owners.join('/'), region, sign: signOf(location, letters.get(location.id)) }
  })
  const regions = unique(cells.map(({ region }) => region))
  const upright: Grid = {
    columns: regions.map((region) => [region]),
    rows: [...groupBy(cells, ({ owner }) => owner)].map(([owner, own]) => {
      const signs = groupBy(own, ({ region }) => region)
      const cellOf = (region: string): string => (signs.get(region) ?? []).map(({ sign }) => sign).join(' ')
      return { names: [owner], cells: regions.map(cellOf) }
    }),
  }
  const whole = widthOf(upright) > WIDEST && regions.length > upright.rows.length ? turned(upright) : upright
  const narrow = widthOf(whole) > WIDEST ? turned(folded(turned(whole))) : whole
  const short = narrow.rows.length > MOST_ROWS ? folded(narrow) : narrow
  const isFolded = short.rows.length + short.columns.length < whole.rows.length + whole.columns.length

  const used = unique(cells.map(({ sign }) => sign)).join('')
  const key = [
    ...(/[A-Z]/.test(used) ? ['Same letter, same plan'] : []),
    ...Object.entries(SIGNS).flatMap(([meaning, sign]) => (used.includes(sign) ? `${sign} ${meaning}` : [])),
  ]
  return { grids: inBands(short), unfolded: isFolded ? inBands(whole) : undefined, key: key.join(' · ') }
}

/** A folded row or column reads `app/{dev,stage}`, or where that would be long, "`us-east-1` +28 more". */
export function labelOf(names: string[], quote = (text: string): string => text): string {
  const [first = '', ...others] = names
  const levels = first.split('/').map((_, level) => unique(names.map((name) => name.split('/')[level])))
  const pattern = levels.map((values) => (values.length > 1 ? `{${values.join()}}` : values.join())).join('/')
  const isExact =
    levels.reduce((product, { length }) => product * length, 1) === names.length &&
    unique(names.map((name) => name.split('/').length)).length === 1
  if (others.length > 0 && isExact && pattern.length <= LONGEST_LABEL) return quote(pattern)
  return (
    (first === '' || first === NO_REGION ? first : quote(first)) + (others.length > 0 ? ` +${others.length} more` : '')
  )
}

const columnWidth = (names: string[]): number => labelOf(names).length + 2
const firstWidth = ({ rows }: Grid): number =>
  rows.reduce((widest, { names }) => Math.max(widest, columnWidth(names)), 0)
const widthOf = (grid: Grid): number => firstWidth(grid) + sum(grid.columns.map(columnWidth))

function turned({ columns, rows }: Grid): Grid {
  return {
    columns: rows.map(({ names }) => names),
    rows: columns.map((names, index) => ({ names, cells: rows.map(({ cells }) => cells[index] ?? '') })),
  }
}

function folded({ columns, rows }: Grid): Grid {
  const equal = groupsOf(rows, ({ cells }) => cells.join())
  return { columns, rows: equal.map((same) => ({ names: same.flatMap(({ names }) => names), cells: same[0].cells })) }
}

/** Splits the columns among grids that are narrow enough. */
function inBands(grid: Grid): Grid[] {
  const room = Math.max(WIDEST - firstWidth(grid), WIDEST / 2)
  let [band, used] = [0, 0]
  const bands = groupBy(turned(grid).rows, ({ names }) => {
    used += columnWidth(names)
    if (used > room) [band, used] = [band + 1, columnWidth(names)]
    return band
  })
  return [...bands.values()]
    .map((rows) => turned({ columns: grid.rows.map(({ names }) => names), rows }))
    .map(({ columns, rows }) => ({ columns, rows: rows.filter(({ cells }) => cells.some(Boolean)) }))
}
