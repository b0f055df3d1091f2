import { KNOWN_REGIONS } from '../clouds/index.js'
import type { Path } from '../common/json.js'
import { code, didYouMean } from '../common/words.js'
import type { Config, Problem, Stack } from '../config/schema.js'
import { regionCode } from '../config/values.js'
import { cellsOf, hasNoRegion, listedRegions } from './coordinates.js'
import { locationId } from './location.js'
import { unmatched } from './selector.js'

/** A selector that matches nothing is a typo that would otherwise pass in silence. */
export function checkSelectors(config: Config, locationIds: string[]): Problem[] {
  const listed = cellsOf(config).flatMap((cell) =>
    (hasNoRegion(config, cell) ? [undefined] : listedRegions(config, cell)).map((region) =>
      locationId(cell.stackName, cell.accountName, region),
    ),
  )
  const check = (path: Path, selectors: (string | undefined)[], known: string[]): Problem[] =>
    selectors
      .flatMap((selector) => (selector && unmatched(selector, known)) || [])
      .map((message) => ({ path, message }))

  const checkStack = (stack: Omit<Stack, 'accounts'>, path: Path, idPrefix: string): Problem[] => {
    const own = (known: string[]): string[] => known.filter((id) => `${id}/`.startsWith(idPrefix))
    return [
      ...check([...path, 'exclude'], stack.exclude ?? [], own([...listed, ...locationIds])),
      ...check([...path, 'default-workspace'], [stack['default-workspace']], own(locationIds)),
      ...Object.keys(stack.overrides ?? {}).flatMap((key) =>
        check([...path, 'overrides', key], [key], own(locationIds)),
      ),
    ]
  }
  // A removed location is in no matrix, so an allowance for it cannot be checked against one.
  const allowances = (config.allow ?? []).map((entry) =>
    entry.rule === 'location-removed' ? [] : (entry.locations ?? []),
  )
  return [
    ...checkStack(config, [], ''),
    ...Object.entries(config.stacks ?? {}).flatMap(([name, stack]) =>
      checkStack(stack ?? {}, ['stacks', name], `${name}/`),
    ),
    ...(config.rollout?.waves ?? []).flatMap((wave, index) => check(['rollout', 'waves', index], wave, locationIds)),
    ...Object.keys(config.pause ?? {}).flatMap((key) => check(['pause', key], [key], locationIds)),
    ...allowances.flatMap((selectors, index) => check(['allow', index, 'locations'], selectors, locationIds)),
  ]
}

/** Our list may lack a new region, so a code that is close to a known one gets a warning and never an error. */
export function unfamiliarRegions(config: Config): Problem[] {
  const listedIn = (section: 'accounts' | 'stacks'): [Path, string[]][] =>
    Object.entries<{ regions?: string[] } | null>(config[section] ?? {}).map(([name, owner]) => [
      [section, name, 'regions'],
      owner?.regions ?? [],
    ])
  const retired = Object.keys(config.retire ?? {}).map((key): [Path, string[]] => [
    ['retire', key],
    [regionCode(key.replace(/.*\//, ''))],
  ])
  const lists: [Path, string[]][] = [
    [['regions'], config.regions ?? []],
    ...listedIn('accounts'),
    ...listedIn('stacks'),
    ...retired,
  ]
  return lists.flatMap(([path, regions]) =>
    regions.flatMap((region) => nearMiss(region) ?? []).map((message) => ({ path, message })),
  )
}

/** What to say of a region that is unknown, and close to a known one. */
export function nearMiss(region: string): string | undefined {
  const hint = KNOWN_REGIONS.includes(region) ? '' : didYouMean(region, KNOWN_REGIONS)
  return hint ? `${code(region)} is not a region that tf-regions knows.${hint}` : undefined
}
