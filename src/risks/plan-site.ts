// Where a plan from another pipeline is meant for, when no config says so.
import { isRegionCode, KNOWN_REGIONS } from '../clouds/index.js'
import { unique } from '../common/lists.js'
import { regionCode } from '../config/values.js'
import type { PlacedPlan } from './placed-plan.js'

/** The deepest folder that is a region, or has one in its name as `prod-eu-west-1` does. */
export function regionInPath(folders: string): string | undefined {
  const regionOf = (folder: string): string | undefined => {
    const name = regionCode(folder).replace(/[_.]/g, '-')
    const held = KNOWN_REGIONS.filter((region) => `-${name}-`.includes(`-${region}-`))
    if (held.length === 0) return isRegionCode(name) ? name : undefined
    // A folder for what joins two regions is in neither.
    return held.length === 1 ? held[0] : undefined
  }
  return folders.split('/').map(regionOf).findLast(Boolean)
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
