import { ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import type { Planned } from '../results/record.js'
import type { Result } from '../results/result.js'
import type { UnmergedApply } from '../risks/rules/unmerged-apply.js'
import { refuseUnsavedStates } from './apply-fleet.js'
import { type BaseCommit, openBaseCommit, withAbandoned } from './base-commit.js'
import { type Fleet, openFleet } from './fleet.js'
import { withFleetFindings } from './fleet-findings.js'
import { type FleetRun, startRun } from './fleet-run.js'
import { type FleetPlan, planFleet } from './plan-fleet.js'
import type { Runtime } from './runtime.js'
import { type Selection, selectLocations, type Wanted } from './selection.js'

export interface PlanRequest extends Wanted {
  /** The commit that the plan id covers. */
  head: string
  base?: string
  /** What other pull requests have applied. */
  unmerged?: UnmergedApply[]
}

export interface Prepared {
  fleet: Fleet
  base?: BaseCommit
  selection: Selection
  notes: string[]
}

export async function prepare(
  runtime: Runtime,
  request: Omit<PlanRequest, 'head'>,
  lenient = false,
): Promise<Prepared> {
  const fleet = await openFleet(runtime, lenient)
  const opened = await openBaseCommit(runtime, request.base)
  const base = opened && request.applied ? await withAbandoned(runtime, opened, fleet, request.applied) : opened
  const kept =
    fleet.kept.length > 0 ? [`Retired with \`keep\`, and no longer managed: ${codeList(ids(fleet.kept))}.`] : []
  return {
    fleet,
    base,
    selection: await selectLocations(runtime, fleet, base, request),
    notes: [...fleet.notes, ...(base?.notes ?? []), ...kept],
  }
}

/** Whose plan it is: the commit that its id covers, and what other pull requests have applied. */
export type PlanContext = Pick<PlanRequest, 'head' | 'unmerged'>

export function asPlanned({ fleet, selection, notes }: Prepared, head: string, results: Result[]): Planned {
  return { head, results, scope: selection.scope, matrix: ids(fleet.locations), leftOut: selection.leftOut, notes }
}

/** With the run and its saved plans, for an apply to go on from. */
export async function planToApply(
  runtime: Runtime,
  prepared: Prepared,
  { head, unmerged }: PlanContext,
  keepPlans = true,
): Promise<FleetPlan & { run: FleetRun; planned: Planned }> {
  const { fleet, base, selection } = prepared
  const run = await startRun(runtime, fleet, base, selection.chosen)
  const { saved, ...plans } = await planFleet(run, selection, keepPlans)
  const results = withFleetFindings(fleet, plans.results, unmerged)
  if (keepPlans) refuseUnsavedStates(run, selection.chosen)
  return { run, results, saved, planned: asPlanned(prepared, head, results) }
}

/** Drift is a plan without a base. */
export async function plan(runtime: Runtime, prepared: Prepared, context: PlanContext): Promise<Planned> {
  return (await planToApply(runtime, prepared, context, false)).planned
}
