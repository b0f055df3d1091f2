import { byId, groupBy, ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import type { RolloutSettings } from '../config/schema.js'
import type { Location } from '../matrix/location.js'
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
    if (location.paused !== undefined) return 'nothing'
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
  const [selected, inScope] = [byId(chosen), new Set(scope)]
  const comesFirst = (location: Location): boolean =>
    standsBefore(location, retired) || (!location.retire && inScope.has(location.id))
  const pending = all.filter(
    (location) => waiting.has(location.id) && !selected.has(location.id) && comesFirst(location),
  )
  return retired.length > 0 && pending.length > 0
    ? [`${codeList(ids(retired))} is retired last. Plan and apply ${codeList(ids(pending))} first, or with it.`]
    : []
}

/** No record says whether a map of outputs has let go of a retired location, so its owner must be in the run. */
export function unreleasedRetirement(all: Location[], chosen: Location[]): string[] {
  const retired = chosen.filter(({ retire }) => retire)
  const [selected, going] = [byId(chosen), byId(retired)]
  const owners = all.filter(({ id, releases }) => !selected.has(id) && releases.some((gone) => going.has(gone)))
  return owners.length > 0
    ? [`${codeList(ids(retired))} must first leave the outputs that ${codeList(ids(owners))} uses. Select that too.`]
    : []
}

/** A paused location may still send traffic to a retired one, or be what was to replace it. */
export function pausedRetirement(all: Location[], chosen: Location[]): string | undefined {
  const retired = chosen.filter(({ retire, paused }) => retire && paused === undefined)
  const paused = all.filter((location) => location.paused !== undefined && standsBefore(location, retired))
  return paused.length > 0 ? `Retirements wait until ${codeList(ids(paused))} is no longer paused.` : undefined
}

function standsBefore({ retire, stack, account, needs, releases }: Location, retired: Location[]): boolean {
  return retired.some((going) =>
    retire
      ? needs.includes(going.id)
      : releases.includes(going.id) || (going.stack === stack && going.account === account),
  )
}
