import { byId, groupBy } from '../common/lists.js'
import { code } from '../common/words.js'
import type { Problem } from '../config/schema.js'
import type { Location } from './location.js'
import { matchesAny } from './selector.js'

/**
 * Rollout order: wave by wave, as listed, with upstreams first and retirements last. A location whose upstream is in
 * a later wave waits for that wave, because moving the upstream forward would put it ahead of its canaries.
 */
export function inRolloutOrder(locations: Location[], waves: string[][], problems: Problem[]): Location[] {
  const known = byId(locations)
  const placed = new Map<string, Location>()
  const trail: string[] = []

  const place = (location: Location): number => {
    const done = placed.get(location.id)
    if (done) return done.wave
    if (trail.includes(location.id)) {
      const cycle = [...trail.slice(trail.indexOf(location.id)), location.id]
      const stacks = cycle.map((id) => known.get(id)?.stack ?? id)
      const names = new Set(stacks).size === cycle.length - 1 ? stacks : cycle
      const message = `the stacks need each other in a cycle: ${names.map(code).join(' → ')}. Remove one of the \`needs\`, or of the outputs that they use.`
      problems.push({ path: ['stacks', location.stack ?? '', 'needs'], message })
      return 0
    }
    trail.push(location.id)
    const upstreamWaves = location.needs.flatMap((id) => known.get(id) ?? []).map(place)
    trail.pop()
    const wave = location.retire ? waves.length + 1 : Math.max(listedWave(location, waves), ...upstreamWaves)
    placed.set(location.id, { ...location, wave })
    return wave
  }
  locations.forEach(place)

  const inOrder = [...groupBy(placed.values(), ({ wave }) => wave)].sort(([left], [right]) => left - right)
  return inOrder.flatMap(([, members], index) =>
    (members[0].retire ? inRetirementOrder(members, waves) : members).map((location) => ({
      ...location,
      wave: index + 1,
    })),
  )
}

function listedWave({ id }: Location, waves: string[][]): number {
  const index = waves.findIndex((selectors) => matchesAny(selectors, id))
  return index < 0 ? waves.length : index
}

/** Canaries are destroyed first too, but no location goes before those that need it. */
function inRetirementOrder(upstreamsFirst: Location[], waves: string[][]): Location[] {
  const turns = new Map<string, number>()
  const turnOf = (id: string): number => turns.get(id) ?? 0
  for (const location of upstreamsFirst.toReversed()) {
    const turn = Math.max(turnOf(location.id), listedWave(location, waves))
    for (const id of [location.id, ...location.needs]) turns.set(id, Math.max(turnOf(id), turn))
  }
  return upstreamsFirst.toReversed().sort((left, right) => turnOf(left.id) - turnOf(right.id))
}

/** `chosen` and every location whose outputs they use, at any depth, in the matrix's order. */
export function withOutputSources(chosen: Location[], all: Location[]): Location[] {
  const known = byId(all)
  const wanted = new Set(chosen.map(({ id }) => id))
  for (const id of wanted) {
    const { paused, outputsUsed = [] } = known.get(id) ?? {}
    if (paused === undefined) for (const { location } of outputsUsed) wanted.add(location)
  }
  return all.filter(({ id }) => wanted.has(id))
}
