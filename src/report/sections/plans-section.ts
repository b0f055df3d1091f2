import { cached, firstThose, ids, sum } from '../../common/lists.js'
import { code, plural } from '../../common/words.js'
import { countsDestroy } from '../../plan/counts.js'
import type { PlanRecord } from '../../results/record.js'
import { present, type Summary } from '../../results/result.js'
import { hasGrid } from '../fleet/grid.js'
import { everyLocation, type Located, whereText } from '../fleet/where.js'
import { asManyAsFit, CUT, cutTo, details, fenced, htmlCode, paragraphs } from '../markdown.js'
import { cutPlan, lengthsToFit } from '../plans/cutting.js'
import { lettersOf, type ShownPlan, shownPlans } from '../plans/near-plans.js'
import { planGroups } from '../plans/shared-plans.js'
import { countsText } from '../verdict.js'

/** A plan cut shorter than this tells nobody anything, so fewer plans are shown instead. */
const SHORTEST_EXCERPT = 600
const MOST_MEMBERS_NAMED = 30
/** So few differences, or a plan of so few objects, are shown unfolded if they are short. */
const FEW = 3
const SHORT_TEXT = 1500

export interface Plans {
  plans: ShownPlan[]
  /** The letter of each location's plan, where a grid shows those. */
  letters?: ReadonlyMap<string, string>
  all: Located[]
}

const plansByRecord = new WeakMap<PlanRecord, Plans>()

/** The log and the job summary both ask, and comparing the plans of a large fleet takes a while. */
export function plansOf(record: PlanRecord): Plans {
  const known = plansByRecord.get(record)
  if (known) return known
  const locations = present(record.entries)
  const plans = shownPlans(locations, record.texts)
  const found = { plans, letters: hasGrid(locations) ? lettersOf(plans) : undefined, all: everyLocation(record) }
  plansByRecord.set(record, found)
  return found
}

/** As many as fit. Those that destroy something are the last to be left out. */
function thatFit<Item>(
  items: Item[],
  summaryOf: (item: Item) => Summary,
  budget: number,
  render: (item: Item) => string,
): Item[] {
  const byWeight = firstThose(items, (item) => countsDestroy(summaryOf(item).counts))
  const kept = new Set(byWeight.slice(0, asManyAsFit(byWeight, budget, render).length))
  return items.filter((item) => kept.has(item))
}

/** Says where a plan applies. `quote` is for the text of a user. */
export function planTitle(
  { members, like }: ShownPlan,
  { plans, letters, all }: Plans,
  quote: (text: string) => string,
): string {
  const [{ id }] = members
  const isOne = members.length === 1
  if (letters) {
    const difference = like ? `, where it differs from ${letters.get(like)}` : ''
    return `Plan ${letters.get(id)}, for ${whereText(ids(members), all, quote, FEW)}${difference}`
  }
  if (like) return `${isOne ? `${quote(id)} differs` : `${members.length} locations differ`} from ${quote(like)}`
  if (!isOne) return `Same plan in ${plural(members.length, 'location')}`
  return `${quote(id)}${(plans[0]?.members.length ?? 0) > 1 ? ' differs' : ''}`
}

export function plansSection(fleet: Plans, budget: number): { text: string; isCut: boolean } {
  const { plans, letters, all } = fleet
  const variants = plans.filter(({ like }) => like).length
  const titles = new Map<ShownPlan, string>()
  const frame = (plan: ShownPlan, text: string): string => {
    const { members, like } = plan
    const [{ counts }] = members
    const isApplied = members.every(({ status }) => status === 'applied')
    const isSome = !letters && members.length > 1 && members.length < all.length
    const body = paragraphs(
      isSome && `In ${whereText(ids(members), all, code, MOST_MEMBERS_NAMED)}.`,
      fenced(text, 'diff'),
    )
    const isSmall = plan === plans[0] && sum(Object.values(counts)) < FEW && members[0].edits !== undefined
    // Below a grid, an open plan would push the next step off the first screen.
    const isOpen = !isApplied && !letters && (like ? variants <= FEW : isSmall) && text.length <= SHORT_TEXT
    return details(
      `${cached(titles, plan, () => planTitle(plan, fleet, htmlCode))}: ${countsText(counts)}${isApplied ? ' (applied)' : ''}`,
      body,
      isOpen,
    )
  }

  const firstOf = ({ members }: ShownPlan): Summary => members[0]
  const shown = thatFit(plans, firstOf, budget, (plan) => frame(plan, cutTo(plan.text, SHORTEST_EXCERPT)))
  const frames = sum(shown.map((plan) => frame(plan, '').length + 2))
  // Fences and escapes can add to a text, so a little is held back and the result is measured again.
  const lengths = lengthsToFit(
    shown.map(({ text }) => text),
    (budget - frames) * 0.94,
    SHORTEST_EXCERPT,
  )
  const cut = shown.map((plan, index) => ({ plan, text: cutPlan(plan.text, lengths[index] ?? 0) }))
  const fitted = thatFit(
    cut,
    ({ plan }) => firstOf(plan),
    budget,
    ({ plan, text }) => frame(plan, text),
  )
  const blocks = fitted.map(({ plan, text }) => frame(plan, text))
  const missing = plans.length - blocks.length
  const folded = blocks.length > 4 * FEW ? blocks.splice(FEW) : []
  return {
    text: paragraphs(
      ...blocks,
      folded.length > 0 && details(plural(folded.length, 'more plan'), paragraphs(...folded)),
      missing > 0 && `${plural(missing, 'plan is', 'plans are')} not shown.`,
    ),
    isCut: missing > 0 || fitted.some(({ text }) => text.endsWith(CUT)),
  }
}

/** No more text than a comment can show, for the record to keep. */
export function textsToKeep(
  locations: readonly Summary[],
  texts: Record<string, string>,
  budget: number,
): Record<string, string> {
  const textOf = ({ planKey = '' }: Summary): string => texts[planKey] ?? ''
  const firsts = planGroups(locations)
    .map(([first]) => first)
    .filter(textOf)
  const kept = thatFit(
    firsts,
    (first) => first,
    budget,
    (first) => textOf(first).slice(0, SHORTEST_EXCERPT),
  )
  const lengths = lengthsToFit(kept.map(textOf), budget, SHORTEST_EXCERPT)
  // Only its end is cut, because a location's own values are stored in their order in the text.
  return Object.fromEntries(
    kept.map((first, index) => [first.planKey ?? '', cutTo(textOf(first), lengths[index] ?? 0)]),
  )
}
