import { groupBy, groupsOf, ids } from '../../common/lists.js'
import { code, codeList, printable } from '../../common/words.js'
import type { PartialApply, Shortlist, Summary } from '../../results/result.js'
import { HIDDEN } from '../../secrets/secrets.js'
import { alert, asManyAsFit, CUT, details, fenced, paragraphs } from '../markdown.js'
import { whereText } from '../fleet/where.js'
import { commonText, groupAlike } from '../places.js'

const LONGEST_ERROR = 3000
/** A code block does not wrap, and shows about this much of a line. */
const WIDEST_LINE = 90
const LINES_OF_CAUSE = 6

/** What failed and why, what that means, and how far an apply had come. Locations that failed alike share one. */
export function failuresSection(summaries: readonly Summary[], budget: number): { text: string; isCut: boolean } {
  const failed = summaries.filter(({ error }) => error !== undefined)
  const groups = groupsOf(failed, ({ notes, partialApply }) => JSON.stringify([notes, partialApply])).flatMap((alike) =>
    groupAlike(alike.map((summary) => ({ ...summary, text: summary.error ?? '' }))),
  )
  const shown = asManyAsFit(groups, budget, (group) => {
    const [{ notes = [], partialApply }] = group
    const error = headAndTail(printable(commonText(group)))
    const cause = error
      .slice(Math.max(0, error.search(/^Error: /m)))
      .split('\n')
      .filter(Boolean)
    const isTooWide = cause[0]?.startsWith('Error: ') && cause.some(({ length }) => length > WIDEST_LINE)
    const opening = isTooWide ? cause.slice(0, LINES_OF_CAUSE).map(asCodeSpans).join('\\\n') : fenced(error)
    return paragraphs(
      alert('CAUTION', paragraphs(`**${codeList(ids(group), 5)} failed.**`, opening, ...notes)),
      isTooWide && details('The whole error', fenced(error)),
      partialApply &&
        partialApplyLines(partialApply)
          .map((line) => `- ${line}`)
          .join('\n'),
    )
  })
  return {
    text: paragraphs(...shown),
    isCut: shown.length < groups.length || failed.some(({ error = '' }) => error.length > LONGEST_ERROR),
  }
}

/** A command's output ends with its cause. */
function headAndTail(text: string): string {
  if (text.length <= LONGEST_ERROR) return text
  const [head, tail] = [text.slice(0, LONGEST_ERROR / 2), text.slice(-LONGEST_ERROR / 2)]
  return `${head.replace(/[\ud800-\udbff]$/, '')}\n${CUT}\n${tail.replace(/^[\udc00-\udfff]/, '')}`
}

/** A long line as several code spans, because `code` shortens and a provider puts the cause at the very end. */
function asCodeSpans(line: string): string {
  return (line.match(/\S.{0,139}(?=\s|$)|\S{1,140}/gu) ?? []).map(code).join(' ')
}

export function partialApplyLines({ done, failed, notStarted }: PartialApply): string[] {
  const list = ({ first, total }: Shortlist): string =>
    first.map(({ verb, address }) => `${verb} ${code(address)}`).join(', ') +
    (total > first.length ? ` and ${total - first.length} more` : '')
  return [
    `Done before it failed: ${list(done) || 'nothing'}.`,
    ...(failed.total > 0 ? [`Started, and not finished: ${list(failed)}.`] : []),
    ...(notStarted.total > 0 ? [`Not started: ${list(notStarted)}.`] : []),
  ]
}

/** Said once, where any plan hides more than Terraform would. */
export function hiddenValuesNote(summaries: readonly Summary[], because = 'look like secrets or repeat one'): string[] {
  const note = `Some values that Terraform would print are shown as ${code(HIDDEN)}, because they ${because}. A change to one still shows as a change.`
  return summaries.some(({ hidesUnmarked }) => hidesUnmarked) ? [note] : []
}

/** The notes of the locations that did not fail, each once. */
export function notesOf(summaries: readonly Summary[]): string[] {
  const notes = summaries
    .filter(({ error }) => error === undefined)
    .flatMap(({ id, notes = [] }) => notes.map((note) => ({ id, note })))
  return [...groupBy(notes, ({ note }) => note)].map(
    ([note, members]) => `${whereText(ids(members), summaries)}: ${note}`,
  )
}
