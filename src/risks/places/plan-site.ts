// Where a plan from another pipeline is meant for, when no config says so.
import { isRegionCode, KNOWN_REGIONS } from '../../clouds/index.js'
import { unique } from '../../common/lists.js'
import { regionCode } from '../../config/values.js'
import type { PlacedPlan } from './placed-plan.js'

/**
 * The region in a path. A folder named `eu-west-1` beats one named `prod-eu-west-1`. Among equals, the deepest of the
 * `likely` regions wins, because a unit may be named after a region that it only talks to.
 */
export function regionInPath(folders: string, likely: string[] = []): string | undefined {
  const names = folders.split('/').map((folder) => regionCode(folder).replace(/[_.]/g, '-'))
  const regionOf = (name: string): string | undefined => {
    const held = KNOWN_REGIONS.filter((region) => `-${name}-`.includes(`-${region}-`))
    if (held.length === 0) return isRegionCode(name) ? name : undefined
    // A folder that names two regions, as for a peering, belongs to neither.
    return held.length === 1 ? held[0] : undefined
  }
  const named = names.flatMap((name) => regionOf(name) ?? [])
  const whole = named.filter((region) => names.includes(region))
  const candidates = whole.length > 0 ? whole : named
  return candidates.findLast((region) => likely.includes(region)) ?? candidates.at(-1)
}

/** The regions that the plan's default providers are set to. */
export function regionsOfProviders({ objects, lost }: PlacedPlan): string[] {
  const defaults = [...objects, ...lost].flatMap(({ provider }) => (provider?.isDeliberate === false ? provider : []))
  const regional = defaults.filter(({ regionArgument }) => regionArgument === 'region')
  return unique((regional.length > 0 ? regional : defaults).flatMap(({ place }) => place.region ?? []))
}

/** The plan's account. Without one, the unit's path stands in, so that only its own other regions share it. */
export function accountOfUnit(placed: PlacedPlan): string {
  const { id, region } = placed.site
  const known = placed.clouds.map(placed.accountInUse).find(Boolean)
  return known ?? (region ? id.toLowerCase().replace(region, '') : id)
}
