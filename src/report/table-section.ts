import { codeList, plural } from '../common/words.js'
import type { Counts } from '../plan/counts.js'
import type { Status, Summary } from '../plan/result.js'
import { asManyAsFit, codeCell, details, paragraphs, tableRow } from './markdown.js'

/** Beyond this many locations the unchanged ones share a line, and beyond twice as many rows the table folds. */
const SHORT_TABLE = 12

const STATUS_WORDS: Record<Status, string> = {
  unchanged: 'no changes',
  changes: 'planned',
  deferred: 'deferred',
  failed: '**failed**',
  applied: 'applied',
  skipped: 'not touched',
}
const COLUMNS: [keyof Counts, string][] = [
  ['create', 'Add'],
  ['update', 'Change'],
  ['replace', 'Replace'],
  ['delete', 'Destroy'],
  ['import', 'Import'],
  ['move', 'Move'],
  ['forget', 'Forget'],
  ['outputs', 'Outputs'],
]
const ALWAYS_SHOWN = 4

export function tableSection(locations: readonly Summary[], budget: number): { text: string; isCut: boolean } {
  const columns = COLUMNS.filter(
    ([key], index) => index < ALWAYS_SHOWN || locations.some(({ counts }) => counts[key] > 0),
  )
  const cells = (counts: Counts): (number | string)[] => columns.map(([key]) => counts[key] || '')
  const isQuiet = ({ status, findings }: Summary): boolean =>
    locations.length > SHORT_TABLE && status === 'unchanged' && findings.length === 0
  const numbered = locations
    .map((location, index) => ({ location, order: index + 1 }))
    .filter(({ location }) => !isQuiet(location))
  const render = ({ location, order }: (typeof numbered)[number]): string =>
    [
      tableRow([order, codeCell(location.id), ...cells(location.counts), STATUS_WORDS[location.status]]),
      ...Object.entries(location.byRegion ?? {}).map(([region, counts]) =>
        tableRow(['', `↳ ${codeCell(region)}`, ...cells(counts), '']),
      ),
    ].join('\n')

  // When rows must go, those that need attention stay.
  const urgency = ({ status, findings }: Summary): number => (status === 'failed' ? 2 : Math.min(1, findings.length))
  const byUrgency = numbered.toSorted((left, right) => urgency(right.location) - urgency(left.location))
  const kept = new Set(byUrgency.slice(0, asManyAsFit(byUrgency, budget, render).length))
  const table = [
    tableRow(['Order', 'Location', ...columns.map(([, title]) => title), 'Status']),
    tableRow(['--:', ':--', ...columns.map(() => '--:'), ':--']),
    ...numbered.filter((row) => kept.has(row)).map(render),
  ].join('\n')
  const quiet = locations.filter(isQuiet).map(({ id }) => id)
  const text = paragraphs(
    kept.size > 2 * SHORT_TABLE
      ? details(`${plural(numbered.length, 'location')} in rollout order`, table)
      : kept.size > 0 && table,
    kept.size < numbered.length && `The table leaves out ${plural(numbered.length - kept.size, 'row')}.`,
    quiet.length > 0 && `No changes in ${codeList(quiet)}.`,
  )
  return { text, isCut: kept.size < numbered.length }
}
