import { code } from '../../../common/words.js'
import type { Risk } from '../../finding.js'
import { holdings, type LeftState } from './location-removed.js'

export interface FormerState extends LeftState {
  workspace: string
  /** The settings that lead back to it, besides the workspace. */
  settings: Record<string, unknown>
  /** Whether only the workspace differs. */
  isSameBackend: boolean
}

export interface CurrentState {
  id: string
  identity: string
  /** `stack` is set when the config has several. `isOneOfMany` says that other locations may need `default` too. */
  adoption: () => { stack?: string; isOneOfMany: boolean }
}

export function stateChanged(location: CurrentState, former: FormerState): Risk[] {
  if (former.addresses?.length === 0) return []
  const { id, identity } = location
  const describe: Risk['describe'] = () => ({
    headline: `${code(id)} points at another state than the one that holds its objects.`,
    detail: `It now uses ${code(identity)}, while ${code(former.identity)} ${holdings(former)}. Applying would build a second copy and abandon the first.`,
    fix: 'To keep the old state, add this to the config:',
    snippet: settingsToRestore(location, former),
  })
  return [{ rule: 'state-changed', addresses: former.addresses ?? [], about: former.identity, describe }]
}

function settingsToRestore({ id, adoption }: CurrentState, former: FormerState): string {
  const adopting = former.isSameBackend && former.workspace === 'default' ? adoption() : undefined
  if (adopting && !adopting.isOneOfMany)
    return `${adopting.stack ? `stacks:\n  ${adopting.stack}:\n    ` : ''}default-workspace: ${id}`
  const settings = Object.entries({ workspace: former.workspace, ...former.settings })
  return `overrides:\n  ${id}: { ${settings.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(', ')} }`
}
