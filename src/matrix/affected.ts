import path from 'node:path'
import picomatch from 'picomatch'
import { isInside } from '../common/files.js'
import { isEqual } from '../common/json.js'
import { byId, cached } from '../common/lists.js'
import type { Location } from './location.js'
import { filesNamedBy, overlap } from './reach.js'

export interface ChangeFacts {
  /** Absolute paths. */
  changedFiles: string[]
  /** The base commit's locations. */
  before: Location[]
  /** The folders and files that a location's code reads. Undefined when they cannot all be known. */
  inputsOf: (location: Location) => string[] | undefined
}

/** The locations that a change can touch, and whatever depends on them. In doubt a location is included. */
export function affectedLocations(locations: Location[], facts: ChangeFacts): Location[] {
  const before = byId(facts.before)
  const touched = new Map<string, boolean>()
  const isTouched = (input: string): boolean =>
    cached(touched, input, () => facts.changedFiles.some((file) => overlap(input, file)))
  const isWatched = (glob: string): boolean =>
    cached(touched, `glob:${glob}`, () => isTouched(glob) || facts.changedFiles.some((file) => matchesPath(glob, file)))

  const isAffected = (location: Location): boolean => {
    const inputs = facts.inputsOf(location)
    // A generator can read anything, unless `watch` says what it reads.
    if (!inputs || (location.generate && location.watch.length === 0)) return true
    return (
      !isEqual(planSettings(location), planSettings(before.get(location.id))) ||
      [...inputs, ...filesNamedBy(location)].some(isTouched) ||
      location.watch.some(isWatched)
    )
  }

  const affected = new Set(locations.filter(isAffected).map(({ id }) => id))
  // Upstreams come first, except among retirements, which are in reverse.
  for (const { id, needs } of [...locations, ...locations.toReversed()]) {
    if (needs.some((upstream) => affected.has(upstream))) affected.add(id)
  }
  return locations.filter(({ id }) => affected.has(id))
}

/** The folders that both share are set aside, because a checkout's own path may hold brackets. */
function matchesPath(glob: string, file: string): boolean {
  let shared = path.dirname(glob)
  while (!isInside(shared, file) && shared !== path.dirname(shared)) shared = path.dirname(shared)
  return picomatch.isMatch(path.relative(shared, file), path.relative(shared, glob), { dot: true, nonegate: true })
}

function planSettings(location: Location | undefined): unknown {
  if (!location) return undefined
  const { wave, releases, healthCheck, timeoutMs, watch, accountRegions, retiredRegions, ...settings } = location
  const seesOtherRegions = location.region === undefined || location.generate !== undefined
  return seesOtherRegions ? { ...settings, accountRegions, retiredRegions } : settings
}
