import { planIdRefusals } from '../approval/gates.js'
import { withAcceptance, withPlan } from '../results/record.js'
import { byId, ids } from '../common/lists.js'
import { code } from '../common/words.js'
import { remainingIds, withProgress } from '../rollout/progress.js'
import { planPrepared, type PlanRequest, prepare, standalone } from './plan.js'
import { planWhatRemains, resultsAfter } from './after-rollout.js'
import { applyFleet, refuseUnsavedStates } from './apply-fleet.js'
import { type Runtime, rootOf } from './runtime.js'
import { withFleetFindings } from './fleet-findings.js'
import { type Outcome, rolloutFailure } from './outcome.js'

export interface Approval {
  planId?: string
  acceptRisks?: string
}

/** Applies without a pull request. `approve` sees the fresh plan, and answers with the ids that were approved. */
export async function apply(
  runtime: Runtime,
  request: PlanRequest,
  approve: (planned: Outcome) => Promise<Approval>,
): Promise<Outcome> {
  const { run, planned, ...verified } = await planPrepared(runtime, await prepare(runtime, request), request, true)
  const before = standalone(planned)
  const selected = byId(verified.results)
  const locations = run.fleet.locations.filter(({ id }) => selected.has(id))
  refuseUnsavedStates(run, locations)
  const refusals = planIdRefusals(verified.results, before.record.planId, before.failure ? {} : await approve(before))
  if (refusals.length > 0) return { ...before, failure: `Nothing was applied. ${refusals.join(' ')}` }

  const record = withAcceptance(before.record, ids(verified.results))
  run.journal.write('rollout', { record, root: rootOf(runtime) })
  const progress = await applyFleet(run, locations, verified, {
    // No record says which checks have passed, so none is taken on trust.
    needsCheck: ({ healthCheck }) => healthCheck !== undefined,
    lookAgain: () => Promise.resolve(undefined),
    onProgress: () => undefined,
  })
  const failure = rolloutFailure(progress)
  const done: Outcome = {
    record: withProgress(record, progress),
    results: resultsAfter(verified.results, [], progress),
    route: 'none',
    progress,
    failure,
  }
  if (remainingIds(progress).length === 0) return done

  // The next id must cover the same selection, so the applied locations are planned again too.
  const again = withFleetFindings(run.fleet, await planWhatRemains(run, locations, progress), request.unmerged)
  if (again.length === 0) return done
  const trouble = rolloutFailure(progress, again)
  const next = withPlan(undefined, { ...planned, results: again })
  return {
    record: withProgress(next, progress),
    results: resultsAfter(verified.results, again, progress),
    route: 'plan-id',
    progress,
    failure: trouble && `${trouble} What remains is plan ${code(next.planId)}.`,
  }
}
