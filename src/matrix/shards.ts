import { groupsOf } from '../common/lists.js'
import type { Location } from './location.js'

/** GitHub's limit on the jobs of one matrix. */
export const MOST_SHARDS = 256
export const LOCATIONS_PER_SHARD = 16

/** Balanced, repeatable and never empty. Locations that pass outputs to each other stay together. */
export function splitIntoShards(locations: Location[], wanted: number): Location[][] {
  const parents = new Map<string, string>()
  const rootOf = (id: string): string => {
    const parent = parents.get(id)
    return parent === undefined ? id : rootOf(parent)
  }
  for (const { id, outputsUsed } of locations) {
    for (const { location } of outputsUsed) {
      if (rootOf(id) !== rootOf(location)) parents.set(rootOf(id), rootOf(location))
    }
  }

  const groups = groupsOf(locations, ({ id }) => rootOf(id)).sort((left, right) => right.length - left.length)
  const shards = Array.from({ length: Math.min(wanted, MOST_SHARDS, groups.length) }, (): Location[] => [])
  for (const group of groups) {
    shards.reduce((smallest, shard) => (shard.length < smallest.length ? shard : smallest)).push(...group)
  }
  return shards
}
