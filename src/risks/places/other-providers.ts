// Objects of providers other than the clouds' do not say where they are. Only the base commit can.
import type { Place } from '../../clouds/cloud.js'
import { canonical } from '../../common/json.js'
import { groupBy } from '../../common/lists.js'
import type { PlacedObject, PlacedPlan, Site } from './placed-plan.js'

/** These are files on the runner, so every new runner has lost them. */
const ON_THE_RUNNER = /^(local|archive)_/

/** The region or account that the base commit had this state in, where that has changed. */
export function formerPlace({ former, regions, accountId, account }: Site): Place | undefined {
  const old = former?.site
  const [oldAccount, newAccount] = old?.accountId && accountId ? [old.accountId, accountId] : [old?.account, account]
  const place = {
    region: old?.region !== undefined && !regions.includes(old.region) ? old.region : undefined,
    account: newAccount !== undefined && oldAccount !== newAccount ? oldAccount : undefined,
  }
  return (place.region ?? place.account) ? place : undefined
}

/** The objects of other providers, grouped by the provider's address. */
export function byOtherProvider({ code }: PlacedPlan, objects: PlacedObject[]): Map<string, PlacedObject[]> {
  return groupBy(
    objects.filter(({ cloud, change }) => !cloud && change.before !== null && !ON_THE_RUNNER.test(change.type)),
    ({ change }) => canonical(code.providerSettingsOf(change).address ?? change.type.split('_')[0]),
  )
}

/** The objects of each other provider that has lost all that it held. */
export function lostByOtherProviders(placed: PlacedPlan): PlacedObject[] {
  const lost = byOtherProvider(placed, placed.lost)
  const found = byOtherProvider(placed, lost.size > 0 ? placed.objects : [])
  return [...lost]
    .flatMap(([provider, objects]) => (found.has(provider) ? [] : objects))
    .map((object) => ({ ...object, isInferred: true }))
}
