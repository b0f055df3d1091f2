import { groupBy, unique } from '../common/lists.js'
import { code, codeList, plural } from '../common/words.js'
import { type Entry, unacceptedFindings } from '../results/record.js'
import { type Finding, worstFirst } from '../risks/finding.js'
import { alert, asManyAsFit, details, excerpt, paragraphs } from './markdown.js'

const LONGEST_SNIPPET = 1500

/** One short alert for each rule, however many locations raise it. The count of each kind is never dropped. */
export function risksSection(entries: Entry[], docsUrl: string, budget: number): { text: string; isCut: boolean } {
  const open = new Set(entries.flatMap(unacceptedFindings))
  // What needs a decision comes before what was accepted, so that it is the last to be dropped.
  const isUrgent = (finding: Finding): boolean => finding.level === 'error' || open.has(finding)
  const all = worstFirst(entries.flatMap(({ findings }) => findings)).sort(
    (left, right) => Number(isUrgent(right)) - Number(isUrgent(left)),
  )
  const groups = [
    ...groupBy(all, (finding) => [finding.rule, finding.level, open.has(finding), finding.reason].join()).values(),
  ]
  const link = (rule: string): string => `[${code(rule)}](${docsUrl}/risks.md#${encodeURIComponent(rule)})`

  const render = ([first, ...others]: [Finding, ...Finding[]]): string => {
    const elsewhere = unique(others.map(({ location }) => location))
    const standing = first.reason
      ? `allowed: ${code(first.reason)}`
      : first.level === 'blocking' && !open.has(first)
        ? 'blocking, accepted'
        : first.level
    const body = paragraphs(
      `**${first.headline}** ${first.detail}${first.reason ? '' : ` ${first.fix}`}`,
      !first.reason && first.snippet && excerpt(first.snippet, LONGEST_SNIPPET),
      others.length > 0 && `${plural(others.length, 'more finding')} like this, in ${codeList(elsewhere, 5)}.`,
      `${link(first.rule)} · ${standing}`,
    )
    return alert(isUrgent(first) ? 'CAUTION' : first.reason ? 'NOTE' : 'WARNING', body)
  }

  const alerts = asManyAsFit(groups, budget * 0.7, render)
  const rest = groups.flatMap((findings, index) => (index < alerts.length ? findings.slice(1) : findings))
  const listed = asManyAsFit(
    rest,
    budget * 0.3,
    ({ headline, detail, rule }) => `- ${headline} ${detail} (${code(rule)})`,
  )
  const tally = [...groupBy(all, ({ rule }) => rule)].map(([rule, findings]) => `${findings.length} ${code(rule)}`)
  const text = paragraphs(
    ...alerts,
    rest.length > 0 && `Findings: ${tally.join(', ')}.`,
    listed.length > 0 && details(plural(rest.length, 'more finding'), listed.join('\n')),
  )
  return { text, isCut: listed.length < rest.length }
}
