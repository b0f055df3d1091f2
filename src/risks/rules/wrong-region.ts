import type { Place } from '../../clouds/cloud.js'
import { dig } from '../../common/json.js'
import { unique } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import type { Risk } from '../finding.js'
import { type PlacedObject, type PlacedPlan, regionsApplyTo } from '../placed-plan.js'
import { objectCount, placeName, risksByPlace } from '../wording.js'

/** Where a plan creates its objects, if none is in the location's region. Without a provider to blame, it is only a note. */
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

  const pinnedPlace = ({ change, cloud, provider, before, after }: PlacedObject): Place | undefined => {
    const pinned = provider?.isDeliberate === false ? provider.place.region : undefined
    if (!cloud || !pinned || pinned === region || !regionsApplyTo(placed, cloud)) return undefined
    if (change.after === null || after.global) return undefined
    if (placed.code.setsAny(change, cloud.placeArguments.region)) return undefined
    const lands = after.region ?? (change.kind === 'create' ? undefined : before.region)
    const isRegional =
      cloud.isRegionalByDefault || ['region', 'zone'].some((name) => dig(change.afterUnknown, name) === true)
    return lands === pinned || (lands === undefined && isRegional) ? { region: pinned } : undefined
  }

  const found = placed.objects.map((object): [PlacedObject, Place | undefined] => [object, pinnedPlace(object)])
  const providerSource = found.find(([, place]) => place)?.[0].provider?.block?.source
  return risksByPlace(placed, 'wrong-region', found, (place, addresses) => ({
    headline: `${code(id)} deploys ${objectCount(addresses)} to ${placeName(place)}, not to ${code(region)}.`,
    detail: `The default provider of ${codeList(addresses)} is pinned to that region, so every location would deploy there.`,
    fix: 'Declare a variable `region`, and set `region = var.region` in the provider block.',
  })).map((risk) => ({ ...risk, sourceOf: (address) => providerSource ?? risk.sourceOf?.(address) }))
}
