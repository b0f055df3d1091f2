import { code, codeList } from '../../../common/words.js'
import type { Risk } from '../../finding.js'
import { objectCount } from '../../wording.js'

export interface LeftState {
  identity: string
  /** The addresses in it. Undefined when it could not be read. */
  addresses?: string[]
}

export function holdings({ addresses }: LeftState): string {
  return addresses
    ? `holds ${objectCount(addresses)} (${codeList(addresses)})`
    : 'could not be read, so it may hold objects'
}

/** `canRetire` is false when the id no longer fits the config, as after `accounts` or `stacks` were added. */
export function locationRemoved(id: string, state: LeftState, canRetire: boolean): Risk[] {
  if (state.addresses?.length === 0) return []
  const describe: Risk['describe'] = () => ({
    headline: `${code(id)} is gone from the config, but its objects are not.`,
    detail: `Its state ${code(state.identity)} ${holdings(state)}. No plan covers them, so they keep running, unmanaged.`,
    fix: canRetire
      ? 'List it again, or retire it with `destroy` or `keep`:'
      : 'Point a location at that state with `workspace` or `backend-config`, or declare its stack and account again and retire it.',
    snippet: canRetire ? `retire:\n  ${id}: destroy` : undefined,
  })
  return [{ rule: 'location-removed', addresses: state.addresses ?? [], about: state.identity, describe }]
}
