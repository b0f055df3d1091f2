import path from 'node:path'
import { mapValues } from '../common/json.js'
import { groupBy } from '../common/lists.js'
import { type Counts, countChanges } from '../plan/counts.js'
import type { Scope } from '../source/evaluate.js'
import { doesSomething, hasChanges, type Plan } from '../plan/plan.js'
import type { Result } from '../results/result.js'
import type { Secrets } from '../secrets/secrets.js'
import type { State } from '../plan/state.js'
import { cutTo } from '../report/markdown.js'
import { shareable } from '../report/shared-plans.js'
import { RootCode } from '../risks/root-code.js'
import type { Finding } from '../risks/finding.js'
import { type Site, type PlacedPlan, placePlan } from '../risks/placed-plan.js'

/** The log has every plan whole. */
const LONGEST_KEPT_TEXT = 200_000

/** `source` is the root module as read from disk, where it is at hand. */
export function placePlanIn(site: Site, plan: Plan, source: Scope | undefined, state?: State): PlacedPlan {
  const roots: Scope[] = [
    ...(source ? [{ ...source, variables: { ...source.variables, ...plan.variables } }] : []),
    ...(plan.configuration ? [{ module: plan.configuration, variables: plan.variables }] : []),
  ]
  return placePlan(site, plan, new RootCode(roots, state?.providers), state?.objects)
}

/** Findings as they may be shown: without secrets, and with paths that start at `root`. */
export function publishable(findings: Finding[], secrets: Secrets, root: string): Finding[] {
  return findings.map((finding) => ({
    ...finding,
    addresses: finding.addresses.map((address) => secrets.scrub(address)),
    headline: secrets.scrub(finding.headline),
    detail: secrets.scrub(finding.detail),
    fix: secrets.scrub(finding.fix),
    snippet: finding.snippet && secrets.scrub(finding.snippet),
    source: finding.source && { ...finding.source, file: path.relative(root, finding.source.file) },
  }))
}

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
