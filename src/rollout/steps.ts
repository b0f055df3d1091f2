import { byId, groupBy, ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import type { RolloutSettings } from '../config/schema.js'
import { type Location, locationId } from '../matrix/location.js'
import type { PlanRecord } from '../results/record.js'
import { hasWorkLeft, type Summary } from '../results/result.js'
import type { Policy, Step } from './rollout.js'

export function policyOf(settings: RolloutSettings = {}): Policy {
  return {
    concurrency: settings.concurrency ?? 1,
    tolerance: settings['failure-tolerance'] ?? { amount: 0, isPercentage: false },
    bakeMs: settings.bake ?? 0,
  }
}

/** The rollout as data. `needsCheck` says whether a location with an empty plan still owes its bake or health check. */
export function stepsOf(
  locations: Location[],
  plans: readonly Summary[],
  needsCheck: (location: Location) => boolean,
): Step[] {
  const planned = byId(plans)
  const retiredNeeds = locations
    .filter(({ retire }) => retire)
    .flatMap(({ id, needs }) => needs.map((upstream) => ({ id, upstream })))
  const retiredDependents = groupBy(retiredNeeds, ({ upstream }) => upstream)
  const workOf = (location: Location): Step['work'] => {
    const status = planned.get(location.id)?.status
    if (status === 'changes') return 'apply'
    if (status !== 'unchanged') return 'wait'
    return !location.retire && needsCheck(location) ? 'check' : 'nothing'
  }
  return locations.map((location) => ({
    id: location.id,
    wave: location.wave,
    after: location.retire ? ids(retiredDependents.get(location.id) ?? []) : location.needs,
    work: workOf(location),
    isRetirement: location.retire !== undefined,
  }))
}

/**
 * Why a selection may not retire anything yet. The old region goes after the new one stands, and after what depends on
 * it. A job whose `scope` is one wave waits for no other wave, except in its own stack and account.
 */
export function earlyRetirement(
  all: Location[],
  { chosen, scope }: { chosen: Location[]; scope: string[] },
  record: PlanRecord,
): string[] {
  const retired = chosen.filter(({ retire }) => retire)
  const waiting = new Set([...ids(record.entries.filter(hasWorkLeft)), ...record.unplanned])
  const [selected, going, inScope] = [byId(chosen), byId(retired), new Set(scope)]
  const cells = new Set(retired.map(({ stack, account }) => locationId(stack, account)))
  const comesFirst = ({ id, retire, stack, account, needs }: Location): boolean =>
    retire ? needs.some((upstream) => going.has(upstream)) : inScope.has(id) || cells.has(locationId(stack, account))
  const pending = all.filter(
    (location) => waiting.has(location.id) && !selected.has(location.id) && comesFirst(location),
  )
  return retired.length > 0 && pending.length > 0
    ? [`${codeList(ids(retired))} is retired last. Plan and apply ${codeList(ids(pending))} first, or with it.`]
    : []
}
