import { Refusal, UserError } from '../../common/errors.js'
import { ids } from '../../common/lists.js'
import { codeList } from '../../common/words.js'
import { notesText } from '../../report/notes.js'
import { pauseNotes } from '../../report/places.js'
import type { Planned } from '../../results/record.js'
import { hasWorkLeft, type Result, type Summary, unplanned } from '../../results/result.js'
import type { MissedCheck } from '../../risks/rules/beyond-plan/not-checked.js'
import { Cancelled } from '../../terraform/process/process.js'
import { refuseUnsavedStates } from '../apply/apply-fleet.js'
import { type BaseCommit, openBaseCommit, withAbandoned } from '../fleet/base-commit.js'
import { openCommittedFleet } from '../fleet/checkout.js'
import { type Fleet, openFleet } from '../fleet/fleet.js'
import { type OutsideRisks, withFleetFindings } from './fleet-findings.js'
import { type FleetRun, startRun } from '../fleet-run.js'
import { type FleetPlan, planFleet } from './plan-fleet.js'
import { refuseBadAddresses, refuseUnreplaced } from './replace.js'
import type { Runtime } from '../runtime.js'
import { type Selection, selectLocations, type Wanted } from '../fleet/selection.js'
import { setupProblems } from '../fleet/setup.js'

export interface PlanRequest extends Wanted {
  /** The commit that the plan id covers. */
  head: string
  base?: string
  /** A check that the front end could not make. */
  missedCheck?: MissedCheck
  outside?: OutsideRisks
}

export interface Prepared {
  fleet: Fleet
  base?: BaseCommit
  selection: Selection
  /** The addresses to replace, by location. */
  replace: Map<string, string[]>
  notes: string[]
}

export async function prepare(
  runtime: Runtime,
  request: Omit<PlanRequest, 'head'>,
  lenient = false,
): Promise<Prepared> {
  const { git, runner } = runtime
  refuseBadAddresses(request.replace ?? [])
  const fleet = await (git && runner ? openCommittedFleet(runtime, git, lenient) : openFleet(runtime, lenient))
  const opened = await openBaseCommit(runtime, request.base)
  const base = opened && request.applied ? await withAbandoned(runtime, opened, fleet, request.applied) : opened
  if (request.missedCheck) base?.missedChecks.push(request.missedCheck)
  const kept =
    fleet.kept.length > 0 ? [`Retired with \`keep\`, and no longer managed: ${codeList(ids(fleet.kept))}.`] : []
  const selection = await selectLocations(runtime, fleet, base, request)
  return {
    fleet,
    base,
    selection,
    replace: new Map(selection.chosen.map(({ id }) => [id, request.replace ?? []])),
    notes: [...fleet.notes, ...(base?.notes ?? []), ...kept, ...pauseNotes(fleet.locations)],
  }
}

/** Whose plan it is: the commit that its id covers, the risks from outside it, and what it must replace. */
export type PlanContext = Pick<PlanRequest, 'head' | 'outside' | 'replace'>

export function asPlanned({ fleet, selection, notes }: Prepared, head: string, results: Result[]): Planned {
  return { head, results, scope: selection.scope, matrix: ids(fleet.locations), leftOut: selection.leftOut, notes }
}

/** With the run and its saved plans, for an apply to go on from. */
export async function planToApply(
  runtime: Runtime,
  prepared: Prepared,
  { head, outside, replace, reviewed = [] }: PlanContext & { reviewed?: readonly Summary[] },
  keepPlans = true,
): Promise<FleetPlan & { run: FleetRun; planned: Planned }> {
  const { fleet, base, selection } = prepared
  const run = await startRun(runtime, fleet, base, selection.chosen, selection.scope)
  run.repeats.allow(reviewed.filter(hasWorkLeft))
  run.replace = prepared.replace
  const { saved, ...plans } = await planFleet(run, selection, keepPlans)
  const results = withFleetFindings(fleet, runtime, plans.results, outside)
  refuseUnreplaced(results, replace)
  if (keepPlans) refuseUnsavedStates(run, selection.chosen)
  return { run, results, saved, planned: asPlanned(prepared, head, results) }
}

/** What differs only in `volatile` values differs every day, and is no drift. */
export function asDrift(planned: Planned): Planned {
  const settle = ({ id, state, fingerprint, findings, warnings, presumedOutputs }: Result): Result => ({
    ...unplanned(id, '', 'unchanged'),
    ...{ state, fingerprint, warnings, findings: findings.filter(({ rule }) => rule !== 'destroy') },
    notes: notesText({ presumedOutputs }),
  })
  return { ...planned, results: planned.results.map((result) => (result.isOnlyVolatile ? settle(result) : result)) }
}

/** Drift is a plan without a base. The first failure hides the next, so all that can be foreseen comes with it. */
export async function plan(
  runtime: Runtime,
  prepared: Prepared,
  context: PlanContext,
  knownProblems: string[] = [],
): Promise<Planned> {
  const foresee = async (failed: string[]): Promise<string[]> => [
    ...knownProblems,
    ...(await setupProblems(runtime, prepared.fleet, failed)),
  ]
  try {
    const { planned } = await planToApply(runtime, prepared, context, false)
    const failed = planned.results.filter(({ status }) => status === 'failed')
    return { ...planned, notes: [...planned.notes, ...(await foresee(ids(failed)))] }
  } catch (error) {
    if (!(error instanceof UserError) || error instanceof Refusal || error instanceof Cancelled) throw error
    error.message = [error.message, ...(await foresee(ids(prepared.selection.chosen)))].join('\n')
    throw error
  }
}
