// Where a plan from another pipeline is meant for, when no config says so.
import { isRegionCode, KNOWN_REGIONS } from '../clouds/index.js'
import { unique } from '../common/lists.js'
import { regionCode } from '../config/values.js'
import type { PlacedPlan } from './placed-plan.js'

/**
 * The region that a folder is, or else has in its name as `prod-eu-west-1` does. Of several, the deepest, unless only
 * another is among the `likely` ones: a unit may be named after the region that it talks to.
 */
export function regionInPath(folders: string, likely: string[] = []): string | undefined {
  const names = folders.split('/').map((folder) => regionCode(folder).replace(/[_.]/g, '-'))
  const regionOf = (name: string): string | undefined => {
    const held = KNOWN_REGIONS.filter((region) => `-${name}-`.includes(`-${region}-`))
    if (held.length === 0) return isRegionCode(name) ? name : undefined
    // A folder for what joins two regions is in neither.
    return held.length === 1 ? held[0] : undefined
  }
  const named = names.flatMap((name) => regionOf(name) ?? [])
  const whole = named.filter((region) => names.includes(region))
  const candidates = whole.length > 0 ? whole : named
  return candidates.findLast((region) => likely.includes(region)) ?? candidates.at(-1)
}

/** The regions that the plan's default providers are set to. */
export function regionsOfProviders({ objects, lost }: PlacedPlan): string[] {
  return unique(
    [...objects, ...lost].flatMap(({ provider }) => (provider?.isDeliberate ? [] : (provider?.place.region ?? []))),
  )
}

/** Where a plan names no account, only the same unit in another region is taken to share it. */
export function accountOfUnit(placed: PlacedPlan): string {
  const { id, region } = placed.site
  const known = placed.clouds.map(placed.accountInUse).find(Boolean)
  return known ?? (region ? id.toLowerCase().replace(region, '') : id)
}
