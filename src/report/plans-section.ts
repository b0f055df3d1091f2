import { ids } from '../common/lists.js'
import { codeList, plural } from '../common/words.js'
import type { Summary } from '../results/result.js'
import { asManyAsFit, CUT, cutTo, details, fairShare, fenced, htmlCode, paragraphs } from './markdown.js'
import { planGroups, withOwnWords } from './shared-plans.js'
import { countsText } from './verdict.js'

/** A plan cut shorter than this tells nobody anything, so fewer plans are shown instead. */
const SHORTEST_EXCERPT = 600
const MOST_MEMBERS_NAMED = 30

export function plansSection(
  locations: readonly Summary[],
  texts: Record<string, string>,
  budget: number,
): { text: string; isCut: boolean } {
  const groups = planGroups(locations)
  const hasCommonPlan = (groups[0]?.length ?? 0) > 1
  const frame = (members: [Summary, ...Summary[]], text: string): string => {
    const [first] = members
    const subject =
      members.length > 1
        ? `Same plan in ${plural(members.length, 'location')}`
        : `${htmlCode(first.id)}${hasCommonPlan ? ' differs' : ''}`
    const body = paragraphs(
      members.length > 1 && `In ${codeList(ids(members), MOST_MEMBERS_NAMED)}.`,
      fenced(text, 'diff'),
    )
    return details(`${subject}: ${countsText(first.counts)}`, body)
  }

  const candidates = groups.slice(0, Math.max(0, budget / 100)).map((members) => ({
    members,
    text: withOwnWords(texts[members[0].planKey ?? ''] ?? CUT, members),
  }))
  const shown = candidates.slice(
    0,
    asManyAsFit(candidates, budget, ({ members, text }) => frame(members, cutTo(text, SHORTEST_EXCERPT))).length,
  )
  const frames = shown.reduce((total, { members }) => total + frame(members, '').length + 2, 0)
  // Fences and escapes can add to a text, so a little is held back and the result is measured again.
  const share = fairShare(
    shown.map(({ text }) => text.length),
    (budget - frames) * 0.94,
  )
  const blocks = asManyAsFit(shown, budget, ({ members, text }) => frame(members, cutTo(text, share)))
  const isCut = blocks.length < groups.length || shown.some(({ text }) => text.length > share || text.endsWith(CUT))
  const missing = groups.length - blocks.length
  return { text: paragraphs(...blocks, missing > 0 && `${plural(missing, 'plan is', 'plans are')} not shown.`), isCut }
}

/** No more text than a comment can show, for the record to keep. */
export function textsToKeep(
  locations: readonly Summary[],
  texts: Record<string, string>,
  budget: number,
): Record<string, string> {
  const keys = planGroups(locations).flatMap(([{ planKey = '' }]) => (texts[planKey] ? planKey : []))
  const shown = keys.slice(0, asManyAsFit(keys, budget, (key) => (texts[key] ?? '').slice(0, SHORTEST_EXCERPT)).length)
  const share = fairShare(
    shown.map((key) => texts[key]?.length ?? 0),
    budget,
  )
  return Object.fromEntries(shown.map((key) => [key, cutTo(texts[key] ?? '', share)]))
}
