import { groupBy, unique } from '../../common/lists.js'
import { capitalised, code } from '../../common/words.js'
import type { Finding } from '../../risks/finding.js'
import { commonText, groupAlike, type LocationText } from '../places.js'

/** One finding, worded for all the locations that raise it. */
export interface MergedFinding extends Finding {
  locations: string[]
  /** The headline says how many they are. */
  isCounted?: boolean
}

/** Findings that differ only in each location's own names become one. Keeps the order of rules. */
export function mergeFindings(findings: readonly Finding[]): MergedFinding[] {
  const kinds = groupBy(findings, ({ rule, level, reason }) => [rule, level, reason].join())
  return [...kinds.values()]
    .flatMap((kind) => groupAlike(kind.map((finding) => ({ finding, id: finding.location, text: wordsOf(finding) }))))
    .map(([first, ...others]) => merge([first.finding, ...others.map(({ finding }) => finding)]))
}

/** Stands for the location in a headline. No text of a user holds it, since those are printable. */
const SUBJECT = '\0'

const headlineOf = ({ headline, location }: Finding): string => headline.replace(code(location), SUBJECT)

const wordsOf = (finding: Finding): string => [headlineOf(finding), finding.detail, finding.fix].join('\n')

function merge([first, ...others]: [Finding, ...Finding[]]): MergedFinding {
  const locations = unique([first, ...others].map(({ location }) => location))
  if (locations.length === 1) return { ...first, locations }
  const common = (textOf: (finding: Finding) => string): string => {
    const located = (finding: Finding): LocationText => ({ id: finding.location, text: textOf(finding) })
    return commonText([located(first), ...others.map(located)])
  }
  return {
    ...first,
    locations,
    isCounted: first.headline.includes(code(first.location)),
    headline: capitalised(common(headlineOf).replace(SUBJECT, `each of ${locations.length} locations`)),
    detail: common(({ detail }) => detail),
    fix: common(({ fix }) => fix),
    snippet: joinSnippets(unique([first, ...others].flatMap(({ snippet }) => snippet ?? []))),
  }
}

/** One text to paste for all of them. Entries under the same YAML key go under it once. */
function joinSnippets(snippets: string[]): string | undefined {
  const key = /^[\w-]+:\n/.exec(snippets[0] ?? '')?.[0]
  if (!key || !snippets.every((snippet) => snippet.startsWith(key))) return snippets.join('\n\n') || undefined
  return key + snippets.map((snippet) => snippet.slice(key.length)).join('\n')
}
