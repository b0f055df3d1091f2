import type { PlanRecord } from '../results/record.js'
import { byId, ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import { type Location, locationId } from '../matrix/location.js'
import { hasWorkLeft } from '../results/result.js'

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
