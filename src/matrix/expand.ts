import { UserError } from '../common/errors.js'
import { asText, mapValues, type Path } from '../common/json.js'
import { groupBy, ids, unique } from '../common/lists.js'
import { codeList } from '../common/words.js'
import { attempt } from '../config/parse.js'
import type { Config, Problem } from '../config/schema.js'
import { accountId } from '../config/values.js'
import type { OwnCredentials } from '../sign-in/index.js'
import { checkSelectors, unfamiliarRegions } from './checks.js'
import { type Slot, slotsOf } from './coordinates.js'
import { layersOf } from './settings/layers.js'
import type { Coordinates, Location, OutputReference } from './location.js'
import { inRolloutOrder } from './order.js'
import { homeId, type PlaceholderScope, resolverFor, variableOf } from './settings/placeholders.js'
import { matches } from './selector.js'
import { resolveSettings } from './settings/settings.js'
import { fill, type Resolve } from './settings/template.js'
import { type Stacks, type Upstreams, upstreamsOf } from './upstreams.js'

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
  ownCredentials?: OwnCredentials
}

export function expand(config: Config, options: ExpandOptions): Matrix {
  const problems: Problem[] = []
  const slots = slotsOf(withAccountIds(config, options, problems), problems)
  if (slots.length === 0 && problems.length > 0) return { locations: [], kept: [], problems, warnings: [] }

  const stacks: Stacks = new Map(Object.keys(config.stacks ?? {}).map((name) => [name, []]))
  for (const { at } of slots) stacks.get(at.stack ?? '')?.push(at)
  const resolved = slots.map((slot) => toLocation(config, slot, stacks, options, problems))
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

function toLocation(config: Config, slot: Slot, stacks: Stacks, options: ExpandOptions, problems: Problem[]): Location {
  const { at, cell } = slot
  const outputsUsed: OutputReference[] = []
  const leaving: Coordinates[] = []
  const find = (selector: string): Upstreams => {
    const upstreams = upstreamsOf(selector, at, stacks)
    leaving.push(...upstreams.leaving)
    return upstreams
  }
  const resolve = resolverFor(at, { ...options, upstreamsOf: find, onOutput: (used) => outputsUsed.push(used) })
  // Nothing runs for a kept location, so what its settings lack does not matter.
  const ownProblems = at.retire === 'keep' ? [] : problems
  const settings = resolveSettings(slot, layersOf(config, slot), options, resolve, ownProblems)

  const needs = [...outputsUsed.map(({ location }) => location), homeId(at) ?? []].flat()
  const isOwnStack = (selector: string): boolean => selector.split('/')[0] === at.stack
  for (const selector of cell.stack.needs ?? config.needs?.filter((name) => !isOwnStack(name)) ?? []) {
    const path = cell.stack.needs ? ['stacks', at.stack ?? '', 'needs'] : ['needs']
    // An upstream that is gone cannot be in the way of a retirement.
    const found = attempt(at.retire ? [] : problems, path, () => find(selector).ids) ?? []
    // One region may lead its own stack.
    needs.push(...found.filter((id) => id !== at.id || selector === at.stack))
  }
  const destroyed = ids(leaving.filter(({ retire }) => retire === 'destroy'))
  return {
    ...at,
    ...settings,
    needs: unique(at.retire ? [...needs, ...destroyed] : needs),
    outputsUsed,
    retiredSources: unique(ids(leaving)),
    releases: at.retire ? [] : unique(destroyed),
    paused: Object.entries(config.pause ?? {}).findLast(([selector]) => matches(selector, at.id))?.[1],
    wave: 0,
  }
}

function adoptDefaultWorkspaces(config: Config, locations: Location[], problems: Problem[]): Location[] {
  const adopted = new Set<Location>()
  for (const [stack, members] of groupBy(locations, (location) => location.stack)) {
    const own = config.stacks?.[stack ?? '']?.['default-workspace']
    const selector = own ?? config['default-workspace']
    const chosen = members.filter(({ id }) => selector !== undefined && matches(selector, id))
    if (chosen.length > 1) {
      const path: Path = own ? ['stacks', stack ?? '', 'default-workspace'] : ['default-workspace']
      problems.push({
        path,
        message: `\`default-workspace\` must match one location, but matches ${codeList(ids(chosen))}.`,
      })
    }
    for (const location of chosen) adopted.add(location)
  }
  return locations.map((location) => (adopted.has(location) ? { ...location, workspace: 'default' } : location))
}
