// Whether an object is outside the place where it belongs.
import { type Cloud, isOtherAccount, type Place } from '../../clouds/cloud.js'
import { mayBeRegionOf } from '../../clouds/index.js'
import { chooses, takesProviderAccount } from './own-choice.js'
import type { PlacedObject, PlacedPlan } from './placed-plan.js'

/** The part of an object's last known place that is not where it belongs. Undefined when it is at home, or unknown. */
export function foreignPlace(placed: PlacedPlan, object: PlacedObject): Place | undefined {
  const { cloud, before } = object
  if (!cloud) return undefined
  const regions = regionsFor(placed, object, cloud)
  const region = before.region && regions && !regions.includes(before.region) ? before.region : undefined
  const account = isOtherAccount(cloud, before.account, accountFor(placed, object, cloud)) ? before.account : undefined
  return (region ?? account) ? { region, account } : undefined
}

/** Whether the location's regions are this cloud's. In a root for two clouds, `europe-west1` says nothing of AWS. */
export function regionsApplyTo({ site: { regions }, clouds }: PlacedPlan, cloud: Cloud): boolean {
  if (regions.length === 0) return false
  const areOfCloudInUse = clouds.some((other) => regions.some((region) => other.isRegion(region)))
  return !areOfCloudInUse || regions.some((region) => mayBeRegionOf(cloud, region))
}

/** Where the object belongs. Undefined when it may be anywhere. */
function regionsFor(
  placed: PlacedPlan,
  { provider, before, change }: PlacedObject,
  cloud: Cloud,
): string[] | undefined {
  const { site, code } = placed
  const region = before.region ?? ''
  if (site.droppedRegions?.includes(region) || site.retiredRegions?.[region] === 'keep') return site.regions
  const ofLocation = regionsApplyTo(placed, cloud) ? site.regions : undefined
  if (!provider) {
    const isAliasRegion = code.deliberateProviders(cloud).some(({ place }) => place.region === region)
    return isAliasRegion ? undefined : ofLocation
  }
  const ofProvider = provider.place.region ? [provider.place.region] : undefined
  if (!provider.isDeliberate) return ofLocation ?? ofProvider
  if (code.setsAny(change, cloud.placeArguments.region)) return undefined
  return provider.setsRegion ? ofProvider : ofLocation
}

/** The account that the object belongs in. Undefined when it may be in any. */
function accountFor(placed: PlacedPlan, object: PlacedObject, cloud: Cloud): string | undefined {
  const [{ site, code }, { provider, change }] = [placed, object]
  // Sign-in steps set the variable, so it counts only for an object that depends on it.
  const ignoresVariable = provider?.accountVariable !== undefined && !takesProviderAccount(code, object)
  if (provider?.isDeliberate && provider.setsAccount) return ignoresVariable ? undefined : provider.place.account
  if (!provider && code.deliberateProviders(cloud).some(({ setsAccount }) => setsAccount)) return undefined
  if (cloud.placeArguments.account.length === 0) return site.accountId ?? placed.accountInUse(cloud)
  // Where a resource can name its own account, only a configured `id` says that another one is wrong.
  const mayChoose = !provider || ignoresVariable || change.kind === 'delete' || chooses(code, object, 'account')
  return site.accountId ?? (mayChoose ? undefined : (provider.place.account ?? placed.accountInUse(cloud)))
}
