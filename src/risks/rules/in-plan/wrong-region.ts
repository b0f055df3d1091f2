import type { Place } from '../../../clouds/cloud.js'
import { dig } from '../../../common/json.js'
import { unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import type { Risk } from '../../finding.js'
import { regionsApplyTo } from '../../places/foreign-place.js'
import { chooses } from '../../places/own-choice.js'
import type { PlacedObject, PlacedPlan } from '../../places/placed-plan.js'
import type { Provider } from '../../places/provider.js'
import { objectCount, placeName, risksByPlace } from '../../wording.js'

/** The regions of a plan's objects, if none is the location's and no provider is known to be the cause. */
export function regionsUsedInstead(placed: PlacedPlan): string[] {
  const { region } = placed.site
  const ours = placed.objects.filter(
    ({ cloud, provider, after }) => cloud && regionsApplyTo(placed, cloud) && !provider?.isDeliberate && after.region,
  )
  const isUnexplained = ours.some(
    ({ change, provider }) =>
      change.kind === 'create' &&
      (provider?.place.region === undefined || (provider.regionVariable && provider.place.region === region)),
  )
  const regions = unique(ours.flatMap(({ after }) => after.region ?? []))
  return region !== undefined && isUnexplained && !regions.includes(region) ? regions : []
}

export function wrongRegion(placed: PlacedPlan): Risk[] {
  const { id, region } = placed.site
  if (region === undefined) return []

  const pinnedPlace = (object: PlacedObject): Place | undefined => {
    const { change, cloud, provider, before, after } = object
    if (!cloud || provider?.isDeliberate !== false || !regionsApplyTo(placed, cloud)) return undefined
    const isZonal = provider.regionArgument === 'zone'
    // A new object shows the provider's zone, even one that only Terraform can compute.
    const pinned = provider.place.region ?? (isZonal && change.kind === 'create' ? after.region : undefined)
    if (!pinned || pinned === region || change.after === null || after.global) return undefined
    if (chooses(placed.code, object, 'region')) return undefined
    const lands = after.region ?? (change.kind === 'create' ? undefined : before.region)
    const isRegional =
      cloud.isRegionalByDefault || isZonal || ['region', 'zone'].some((name) => dig(change.afterUnknown, name) === true)
    return lands === pinned || (lands === undefined && isRegional) ? { region: pinned } : undefined
  }

  const found = placed.objects.map((object): [PlacedObject, Place | undefined] => [object, pinnedPlace(object)])
  const providerSource = found.find(([, place]) => place)?.[0].provider?.block?.source
  return risksByPlace(placed, 'wrong-region', found, (place, addresses, objects) => ({
    headline: `${code(id)} deploys ${objectCount(addresses)} to ${placeName(place)}, not to ${code(region)}.`,
    detail: `The default provider of ${codeList(addresses)} is pinned to that region, so every location would deploy there.`,
    fix: unique(objects.map(({ provider }) => fixFor(provider))).join(' '),
  })).map((risk) => ({ ...risk, sourceOf: (address) => providerSource ?? risk.sourceOf?.(address) }))
}

function fixFor(provider: Provider | undefined): string {
  const { regionArgument, regionVariable } = provider ?? {}
  if (regionArgument !== 'zone')
    return 'Declare a variable `region`, and set `region = var.region` in the provider block.'
  const zone = regionVariable ? code(regionVariable) : "The provider's `zone`"
  return `${zone} beats the region for objects in a zone. Give each region its own, as with \`zone = "\${var.region}-b"\` in the provider block.`
}
