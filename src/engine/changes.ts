import { mapValues } from '../common/json.js'
import { groupBy } from '../common/lists.js'
import { countChanges, type Counts } from '../plan/counts.js'
import { doesSomething, hasChanges } from '../plan/plan.js'
import { cutTo } from '../report/markdown.js'
import { shareable } from '../report/shared-plans.js'
import type { Result } from '../results/result.js'
import type { PlacedPlan } from '../risks/placed-plan.js'

/** The log has every plan whole. */
const LONGEST_KEPT_TEXT = 200_000

/** What changes, in numbers and in words. */
export function describeChanges(
  placed: PlacedPlan,
  text: string,
): Pick<Result, 'status' | 'counts' | 'byRegion' | 'planKey' | 'planText' | 'ownWords'> {
  const { plan, site } = placed
  const counts = countChanges(plan.changes, plan.outputs)
  if (!hasChanges(plan)) return { status: 'unchanged', counts }
  const shared = shareable(text, { region: site.region, account: site.account, account_id: site.accountId })
  // A copy, because a slice would keep the whole text in memory.
  const planText = Buffer.from(cutTo(shared.planText, LONGEST_KEPT_TEXT)).toString()
  return {
    status: 'changes',
    counts,
    ...shared,
    planText,
    byRegion: site.region === undefined ? countsByRegion(placed) : undefined,
  }
}

function countsByRegion({ objects }: PlacedPlan): Record<string, Counts> {
  const changing = objects.filter(({ change }) => doesSomething(change))
  const groups = groupBy(changing, ({ before, after, provider, cloud }) =>
    (after.global ?? before.global)
      ? 'global'
      : (after.region ?? before.region ?? (cloud && provider?.place.region) ?? 'other'),
  )
  return mapValues(Object.fromEntries(groups), (members) => countChanges(members.map(({ change }) => change)))
}
