import type { Footprint } from '../source/footprint.js'

/** After this long a plan is made again, whatever else holds: the cloud may have moved on. */
export const RECENT_MS = 5 * 60_000

export interface ReuseFacts {
  footprint: Footprint
  ageMs: number
  isGenerated: boolean
  /** Providers or modules were installed in the folder since the plan. */
  wasReinstalled: boolean
  /** Since the plan, a wave baked, a command or hook ran, or an upstream or something that it reads was applied. */
  mayHaveBeenDisturbed: boolean
}

/** Whether the plan that passed verification is still the one that planning again would give. */
export function canReusePlan(facts: ReuseFacts): boolean {
  const { footprint, isGenerated, wasReinstalled, mayHaveBeenDisturbed } = facts
  return facts.ageMs < RECENT_MS && !(footprint.writesFiles || isGenerated || wasReinstalled || mayHaveBeenDisturbed)
}
