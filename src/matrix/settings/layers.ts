import { asText, type Path } from '../../common/json.js'
import type { Config, Settings } from '../../config/schema.js'
import type { Slot } from '../coordinates.js'
import { matches } from '../selector.js'
import { ADDRESS_FIELDS } from '../inspect/state.js'

type Dimension = 'account' | 'region'

/** One level of settings that applies to a location. */
export interface Layer {
  settings: Settings
  path: Path
  /** An account's level is specific to the account, so even a plain value in it differs between accounts. */
  specificTo: Dimension[]
  isOverride?: boolean
}

/** Weakest first: top, account, stack, overrides. */
export function layersOf(config: Config, { at, cell }: Slot): Layer[] {
  const stackPath = ['stacks', at.stack ?? '']
  const overrides = (owner: Pick<Config, 'overrides'>, path: Path): Layer[] =>
    Object.entries(owner.overrides ?? {})
      .filter(([selector]) => matches(selector, at.id))
      .map(([selector, settings]) => {
        const named = selector.toLowerCase().replace(/\s/g, '').split('/')
        const specificTo = DIMENSIONS.filter((dimension) => named.includes(at[dimension]?.toLowerCase() ?? '/'))
        return { settings: settings ?? {}, path: [...path, 'overrides', selector], specificTo, isOverride: true }
      })
  return [
    { settings: config, path: [], specificTo: [] },
    { settings: cell.account, path: ['accounts', at.account ?? ''], specificTo: ['account'] },
    { settings: cell.stack, path: stackPath, specificTo: [] },
    ...overrides(config, []),
    ...overrides(cell.stack, stackPath),
  ]
}

const DIMENSIONS: Dimension[] = ['account', 'region']
const PLACEHOLDER: Record<Dimension, RegExp> = {
  account: /(?<!\$)\$\{\s*account(_id)?\s*\}/,
  region: /(?<!\$)\$\{\s*region\s*\}/,
}
const ADDRESSING_KEYS = new Set(Object.values(ADDRESS_FIELDS).flat())

/**
 * The name is made of the account and the region, less those that the folder or the state's address already differ by.
 * Only this location's own settings are read, so adding another location never renames a workspace.
 */
export function defaultWorkspace({ at }: Slot, layers: Layer[]): string {
  const variesBy = new Map<string, Dimension[]>()
  for (const { settings, specificTo, isOverride } of layers) {
    const addressing = Object.entries(settings['backend-config'] ?? {}).filter(([key]) => ADDRESSING_KEYS.has(key))
    const files = (settings['backend-files'] ?? []).map((file) => [`file ${file}`, file] as const)
    for (const [key, value] of [...addressing, ...files, ['dir', settings.dir] as const]) {
      if (value === undefined || value === null) continue
      const byPlaceholder = DIMENSIONS.filter((dimension) => PLACEHOLDER[dimension].test(asText(value)))
      variesBy.set(key, [...byPlaceholder, ...specificTo, ...(isOverride ? (variesBy.get(key) ?? []) : [])])
    }
  }
  const covered = [...variesBy.values()].flat()
  const parts = DIMENSIONS.filter((dimension) => !covered.includes(dimension)).flatMap(
    (dimension) => at[dimension] ?? [],
  )
  return parts.join('-') || 'default'
}
