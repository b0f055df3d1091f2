import { firstThose, groupBy, groupsOf, ids, unique } from '../../common/lists.js'
import { code, codeList, plural } from '../../common/words.js'
import { type Entry, unacceptedFindings } from '../../results/record.js'
import { isApplied, present } from '../../results/result.js'
import { type Finding, worstFirst } from '../../risks/finding.js'
import { alert, asManyAsFit, details, excerpt, paragraphs } from '../markdown.js'
import { type MergedFinding, mergeFindings } from './merged-findings.js'
import { whereText } from '../fleet/where.js'

const LONGEST_SNIPPET = 1500
/** So many findings of one rule stand in its alert, since a later one may be the worst. */
const MOST_IN_ALERT = 4

const linkTo = (docsUrl: string, rule: string): string =>
  `[${code(rule)}](${docsUrl}/risks.md#${encodeURIComponent(rule)})`

/** A finding warns of what an apply will do, so after the apply it stands only if it still needs a decision. */
export function standingFindings(entry: Entry): Finding[] {
  const open = unacceptedFindings(entry)
  return entry.findings.filter((finding) => !isApplied(entry) || finding.level === 'error' || open.includes(finding))
}

/** The rules whose findings an apply has overtaken, as one note. */
export function pastFindingsNote(entries: readonly Entry[], docsUrl?: string): string[] {
  const past = entries.filter(isApplied).flatMap((entry) => {
    const standing = standingFindings(entry)
    return entry.findings.filter((finding) => !standing.includes(finding)).map(({ rule }) => ({ id: entry.id, rule }))
  })
  const rules = [...groupBy(past, ({ rule }) => rule)].map(
    ([rule, found]) => `${docsUrl ? linkTo(docsUrl, rule) : code(rule)} in ${whereText(ids(found), present(entries))}`,
  )
  return rules.length > 0 ? [`Findings on what was applied: ${rules.join('; ')}.`] : []
}

/** One short alert for each rule, however many locations raise it. The count of each kind is never dropped. */
export function risksSection(entries: Entry[], docsUrl: string, budget: number): { text: string; isCut: boolean } {
  const open = new Set(entries.flatMap(unacceptedFindings))
  // What needs a decision comes before what was accepted, so that it is the last to be dropped.
  const isUrgent = (finding: Finding): boolean => finding.level === 'error' || open.has(finding)
  const all = firstThose(worstFirst(entries.flatMap(standingFindings)), isUrgent)
  const groups = groupsOf(all, (finding) => [finding.rule, finding.level, open.has(finding), finding.reason].join())

  const everywhere = present(entries)
  const where = ({ locations, isCounted }: MergedFinding): string =>
    locations.length === 1 || (isCounted && locations.length === everywhere.length)
      ? ''
      : ` In ${whereText(locations, everywhere)}.`
  const lineOf = (finding: MergedFinding): string => `- ${finding.headline} ${finding.detail}${where(finding)}`
  const render = (findings: [Finding, ...Finding[]]): string => {
    const [first] = findings
    const [lead = { ...first, locations: [first.location] }, ...others] = mergeFindings(findings)
    const [near, far] = [others.slice(0, MOST_IN_ALERT - 1), others.slice(MOST_IN_ALERT - 1)]
    const elsewhere = unique(far.flatMap(({ locations }) => locations))
    const levelText = first.reason
      ? `allowed: ${code(first.reason)}`
      : first.level === 'blocking' && !open.has(first)
        ? 'blocking, accepted'
        : first.level
    const body = paragraphs(
      `**${lead.headline}** ${lead.detail}${where(lead)}${first.reason || isUrgent(first) ? '' : ` ${lead.fix}`}`,
      isUrgent(first) && `**Fix:** ${lead.fix}`,
      !first.reason && lead.snippet && excerpt(lead.snippet, LONGEST_SNIPPET),
      near.map(lineOf).join('\n'),
      far.length > 0 && `${plural(far.length, 'more finding')} like this, in ${codeList(elsewhere, 5)}.`,
      `${linkTo(docsUrl, first.rule)} · ${levelText}`,
    )
    return alert(isUrgent(first) ? 'CAUTION' : first.reason ? 'NOTE' : 'WARNING', body)
  }

  const alerts = asManyAsFit(groups, budget * 0.7, render)
  const merged = groups.map(mergeFindings)
  const rest = merged.flatMap((group, index) => (index < alerts.length ? group.slice(MOST_IN_ALERT) : group))
  const listed = asManyAsFit(rest, budget * 0.3, (finding) => `${lineOf(finding)} (${code(finding.rule)})`)
  const tally = [...groupBy(merged.flat(), ({ rule }) => rule)].map(([rule, { length }]) => `${length} ${code(rule)}`)
  const text = paragraphs(
    ...alerts,
    rest.length > 0 && `Findings: ${tally.join(', ')}.`,
    listed.length > 0 && details(plural(rest.length, 'more finding'), listed.join('\n')),
  )
  return { text, isCut: listed.length < rest.length }
}
