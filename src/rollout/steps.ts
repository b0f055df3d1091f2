import { byId, groupBy, ids } from '../common/lists.js'
import type { RolloutSettings } from '../config/schema.js'
import type { Location } from '../matrix/location.js'
import type { Summary } from '../results/result.js'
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
