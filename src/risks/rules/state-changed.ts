import { code } from '../../common/words.js'
import type { Risk } from '../finding.js'
import { holdings, type LeftState } from './location-removed.js'

export interface FormerState extends LeftState {
  workspace: string
  /** The settings that lead back to it, besides the workspace. */
  settings: Record<string, unknown>
  /** Whether only the workspace differs. */
  isSameBackend: boolean
}

export function stateChanged(location: { id: string; identity: string }, former: FormerState): Risk[] {
  if (former.addresses?.length === 0) return []
  const { id, identity } = location
  const settings = Object.entries({ workspace: former.workspace, ...former.settings })
  const override = settings.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(', ')
  const describe: Risk['describe'] = () => ({
    headline: `${code(id)} points at another state than the one that holds its objects.`,
    detail: `It now uses ${code(identity)}, while ${code(former.identity)} ${holdings(former)}. Applying would build a second copy and abandon the first.`,
    fix: 'To keep the old state, add this to the config:',
    snippet:
      former.isSameBackend && former.workspace === 'default'
        ? `default-workspace: ${id}`
        : `overrides:\n  ${id}: { ${override} }`,
  })
  return [{ rule: 'state-changed', addresses: former.addresses ?? [], about: former.identity, describe }]
}
