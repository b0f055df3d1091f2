import { type Planned, withPlan } from '../results/record.js'
import { ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import type { UnmergedApply } from '../risks/rules/unmerged-apply.js'
import { type BaseCommit, openBaseCommit, withAbandoned } from './base-commit.js'
import type { Runtime } from './runtime.js'
import { withFleetFindings } from './fleet-findings.js'
import { type Outcome, planFailure } from './outcome.js'
import { type FleetPlan, planFleet } from './plan-fleet.js'
import { openFleet, type Fleet } from './fleet.js'
import { type Selection, selectLocations, type Wanted } from './selection.js'
import { type FleetRun, startRun } from './fleet-run.js'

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

export interface PlanRun extends FleetPlan {
  run: FleetRun
  planned: Planned
}

export async function planPrepared(
  runtime: Runtime,
  prepared: Prepared,
  request: Pick<PlanRequest, 'head' | 'unmerged'>,
  keepPlans = false,
): Promise<PlanRun> {
  const { fleet, base, selection, notes } = prepared
  const run = await startRun(runtime, fleet, base, selection.chosen)
  const plans = await planFleet(run, selection, keepPlans)
  const results = withFleetFindings(fleet, plans.results, request.unmerged)
  return {
    run,
    results,
    saved: plans.saved,
    planned: {
      head: request.head,
      results,
      scope: selection.scope,
      matrix: ids(fleet.locations),
      leftOut: selection.leftOut,
      notes,
    },
  }
}

/** The outcome of a plan that no pull request holds. */
export function standalone(planned: Planned): Outcome {
  return {
    record: withPlan(undefined, planned),
    results: planned.results,
    route: 'plan-id',
    failure: planFailure(planned.results),
  }
}

export async function plan(runtime: Runtime, request: PlanRequest): Promise<Outcome> {
  return standalone((await planPrepared(runtime, await prepare(runtime, request), request)).planned)
}
