import { groupsOf } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

const MOST_RIVALS_NAMED = 4

/** The risks by location id. `identity` is the state in words, where it is at hand. */
export function sharedStates(
  locations: readonly { id: string; state: string; identity?: string }[],
): Map<string, Risk[]> {
  const risks = new Map<string, Risk[]>()
  for (const sharers of groupsOf(locations, ({ state }) => state)) {
    if (sharers.length === 1) continue
    const named = sharers.slice(0, MOST_RIVALS_NAMED).map(({ id }) => id)
    for (const { id, identity } of sharers) {
      const describe: Risk['describe'] = () => ({
        headline: `${code(id)} shares its state with ${codeList(named.filter((other) => other !== id))}.`,
        detail: `${identity ? `They resolve to ${code(identity)}, so each` : 'Each'} would destroy or abandon the other's objects.`,
        fix: 'Put `${region}`, `${account}` or `${stack}` in `workspace` or in the backend key, whichever tells them apart.',
      })
      risks.set(id, [{ rule: 'shared-state', addresses: [], describe }])
    }
  }
  return risks
}
