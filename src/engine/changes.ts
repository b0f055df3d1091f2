import { mapValues } from '../common/json.js'
import { groupBy } from '../common/lists.js'
import { countChanges, type Counts } from '../plan/counts.js'
import { doesSomething, hasChanges } from '../plan/plan.js'
import { cutTo } from '../report/markdown.js'
import { planText } from '../report/plan-text.js'
import { shareable } from '../report/shared-plans.js'
import type { Result } from '../results/result.js'
import type { PlacedPlan } from '../risks/placed-plan.js'
import type { Secrets } from '../secrets/secrets.js'

/** The log has every plan whole. */
const LONGEST_KEPT_TEXT = 200_000

export interface Assessed {
  placed: PlacedPlan
  secrets: Secrets
  startsEmpty: boolean
}

/** What changes, in numbers and in words. `text` is for the log. */
export function describeChanges({
  placed,
  secrets,
}: Assessed): Pick<Result, 'status' | 'counts'> & Partial<Result> & { text?: string } {
  const { plan, site } = placed
  const counts = countChanges(plan.changes, plan.outputs)
  if (!hasChanges(plan)) return { status: 'unchanged', counts }
  const text = planText(plan, secrets)
  const shared = shareable(text, { region: site.region, account: site.account, account_id: site.accountId })
  // A copy, because a slice would keep the whole text in memory.
  const kept = Buffer.from(cutTo(shared.planText, LONGEST_KEPT_TEXT)).toString()
  return {
    status: 'changes',
    counts,
    ...shared,
    text,
    planText: kept,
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
