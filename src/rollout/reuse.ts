import type { Footprint } from '../source/footprint.js'

/** After this long a plan is made again, whatever else holds: the cloud may have moved on. */
export const RECENT_MS = 5 * 60_000

export interface ReuseFacts {
  footprint: Footprint
  ageMs: number
  isGenerated: boolean
  /** Providers or modules were installed in the folder since the plan. */
  wasReinstalled: boolean
  /** An upstream was applied, a wave baked, or a command or hook ran, since the plan. */
  mayHaveBeenDisturbed: boolean
}

/** Whether the plan that passed verification is still the one that planning again would give. */
export function canReusePlan(facts: ReuseFacts): boolean {
  const { readsOutside, writesFiles } = facts.footprint
  return (
    facts.ageMs < RECENT_MS &&
    !(readsOutside || writesFiles || facts.isGenerated || facts.wasReinstalled || facts.mayHaveBeenDisturbed)
  )
}
