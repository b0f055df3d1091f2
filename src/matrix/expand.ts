import { UserError } from '../common/errors.js'
import { asText, mapValues } from '../common/json.js'
import { byId, groupBy, ids, unique } from '../common/lists.js'
import { code, codeList, didYouMean } from '../common/words.js'
import type { Config, ConfigPath, Problem } from '../config/schema.js'
import { accountId } from '../config/values.js'
import { checkSelectors, unfamiliarRegions } from './checks.js'
import { type Slot, slotsOf } from './coordinates.js'
import { layersOf } from './layers.js'
import { type Coordinates, type Location, locationId, type OutputReference } from './location.js'
import { inRolloutOrder } from './order.js'
import { homeId, type PlaceholderScope, resolverFor, variableOf } from './placeholders.js'
import { matches } from './selector.js'
import { attempt, resolveSettings } from './settings.js'
import { fill, type Resolve } from './template.js'

export interface Matrix {
  /** In rollout order. */
  locations: Location[]
  /** Retired with `keep`: known, and never planned. */
  kept: Location[]
  problems: Problem[]
  warnings: Problem[]
}

export interface ExpandOptions extends Pick<PlaceholderScope, 'env' | 'lenient'> {
  /** The folder that the config's paths start from. */
  folder: string
}

export function expand(config: Config, options: ExpandOptions): Matrix {
  const problems: Problem[] = []
  const slots = slotsOf(withAccountIds(config, options, problems), problems)
  if (slots.length === 0 && problems.length > 0) return { locations: [], kept: [], problems, warnings: [] }

  const places = byId(slots.map(({ at }) => at))
  const resolved = slots.map((slot) => toLocation(config, slot, places, options, problems))
  const all = adoptDefaultWorkspaces(config, resolved, problems)
  problems.push(...checkSelectors(config, ids(all)))
  const planned = all.filter(({ retire }) => retire !== 'keep')
  return {
    locations: inRolloutOrder(planned, config.rollout?.waves ?? [], problems),
    kept: all.filter(({ retire }) => retire === 'keep'),
    problems,
    warnings: unfamiliarRegions(config),
  }
}

/** An id may come from `${env.NAME}`. Every other placeholder depends on it. */
function withAccountIds(config: Config, options: ExpandOptions, problems: Problem[]): Config {
  const resolve: Resolve = (placeholder) => {
    const value = variableOf(placeholder, options)
    if (value === undefined) throw new UserError("An account's `id` takes no placeholder but `${env.NAME}`.")
    return value
  }
  const accounts = mapValues(config.accounts ?? {}, (account, name) => {
    const id = attempt(problems, ['accounts', name, 'id'], () => asText(fill(account?.id ?? '', resolve)))
    return { ...account, id: account?.id ? accountId(id ?? '') : undefined }
  })
  return { ...config, accounts }
}

function toLocation(
  config: Config,
  slot: Slot,
  places: Map<string, Coordinates>,
  options: ExpandOptions,
  problems: Problem[],
): Location {
  const { at, cell } = slot
  const outputsUsed: OutputReference[] = []
  const upstreamsOf = (stack: string): string[] => upstreamIds(config, at, stack, places)
  const resolve = resolverFor(at, { ...options, upstreamsOf, onOutput: (reference) => outputsUsed.push(reference) })
  // Nothing runs for a kept location, so what its settings lack does not matter.
  const ownProblems = at.retire === 'keep' ? [] : problems
  const settings = resolveSettings(slot, layersOf(config, slot), options, resolve, ownProblems)

  const needs = [...outputsUsed.map(({ location }) => location), homeId(at) ?? []].flat()
  for (const stack of cell.stack.needs ?? config.needs?.filter((name) => name !== at.stack) ?? []) {
    const path = cell.stack.needs ? ['stacks', at.stack ?? '', 'needs'] : ['needs']
    // An upstream that is gone cannot be in the way of a retirement.
    needs.push(...(attempt(at.retire ? [] : problems, path, () => upstreamsOf(stack)) ?? []))
  }
  return { ...at, ...settings, needs: unique(needs), outputsUsed, wave: 0 }
}

function upstreamIds(config: Config, at: Coordinates, stack: string, places: Map<string, Coordinates>): string[] {
  const stacks = Object.keys(config.stacks ?? {})
  if (!stacks.includes(stack)) {
    throw new UserError(
      `there is no stack ${code(stack)}.${didYouMean(stack, stacks) || ' Declare it under `stacks`.'}`,
    )
  }
  const wholeAccount = locationId(stack, at.account)
  const wanted = places.has(wholeAccount)
    ? [wholeAccount]
    : at.regions.map((region) => locationId(stack, at.account, region))
  for (const id of wanted) {
    const upstream = places.get(id)
    if (!upstream || upstream.retire === 'keep' || (upstream.retire && !at.retire)) {
      const cause = upstream ? 'which is being retired' : 'which is not in the matrix'
      throw new UserError(`${code(at.id)} needs ${code(id)}, ${cause}. Deploy both there, or neither.`)
    }
  }
  return wanted
}

function adoptDefaultWorkspaces(config: Config, locations: Location[], problems: Problem[]): Location[] {
  const adopted = new Set<Location>()
  for (const [stack, members] of groupBy(locations, (location) => location.stack)) {
    const own = config.stacks?.[stack ?? '']?.['default-workspace']
    const selector = own ?? config['default-workspace']
    const chosen = members.filter(({ id }) => selector !== undefined && matches(selector, id))
    if (chosen.length > 1) {
      const path: ConfigPath = own ? ['stacks', stack ?? '', 'default-workspace'] : ['default-workspace']
      problems.push({
        path,
        message: `\`default-workspace\` must match one location, but matches ${codeList(ids(chosen))}.`,
      })
    }
    for (const location of chosen) adopted.add(location)
  }
  return locations.map((location) => (adopted.has(location) ? { ...location, workspace: 'default' } : location))
}
