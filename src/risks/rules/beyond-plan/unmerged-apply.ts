import { code } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

/** The states that an open pull request has applied to. */
export interface UnmergedApply {
  pullRequest: number
  states: string[]
}

export function unmergedApply(
  { id, state, status }: Record<'id' | 'state' | 'status', string>,
  others: readonly UnmergedApply[],
): Risk[] {
  // A plan that changes nothing undoes nothing.
  if (status !== 'changes') return []
  return others
    .filter(({ states }) => states.includes(state))
    .map(({ pullRequest }) => ({
      rule: 'unmerged-apply',
      addresses: [],
      about: String(pullRequest),
      describe: () => ({
        headline: `${code(id)} was applied from pull request #${pullRequest}, which is still open.`,
        detail: 'This plan does not hold that code, so it may undo it.',
        fix: `Merge #${pullRequest} first, then update this branch.`,
      }),
    }))
}
