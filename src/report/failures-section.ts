import { groupBy, ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import type { Summary } from '../results/result.js'
import { asManyAsFit, excerpt, paragraphs } from './markdown.js'

const LONGEST_ERROR = 3000

/** What failed, what it means, and the original message. Locations that failed alike share one. */
export function failuresSection(summaries: readonly Summary[], budget: number): { text: string; isCut: boolean } {
  const groups = [
    ...groupBy(
      summaries.filter(({ error }) => error !== undefined),
      ({ error, notes }) => [error, notes].join(),
    ).values(),
  ]
  const shown = asManyAsFit(groups, budget, (group) =>
    paragraphs(
      [`**${codeList(ids(group), 5)} failed.**`, ...(group[0].notes ?? [])].join(' '),
      excerpt(group[0].error ?? '', LONGEST_ERROR),
    ),
  )
  return {
    text: paragraphs(...shown),
    isCut: shown.length < groups.length || groups.some(([{ error = '' }]) => error.length > LONGEST_ERROR),
  }
}

/** The remarks on locations that did not fail, each said once. */
export function notesOf(summaries: readonly Summary[]): string[] {
  const notes = summaries
    .filter(({ error }) => error === undefined)
    .flatMap(({ id, notes = [] }) => notes.map((note) => ({ id, note })))
  return [...groupBy(notes, ({ note }) => note)].map(([note, members]) => `${codeList(ids(members))}: ${note}`)
}
