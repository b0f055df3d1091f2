import type { Planned } from '../results/record.js'
import { UserError } from '../common/errors.js'
import { ids } from '../common/lists.js'
import { joinShards } from '../results/shard.js'
import { withFleetFindings } from '../engine/fleet-findings.js'
import type { Outcome } from '../engine/outcome.js'
import { openFleet } from '../engine/fleet.js'
import { deliverDrift, keepingDriftFailure } from './drift.js'
import type { WorkflowStep } from './workflow-step.js'
import { prepareFor, shardsOf } from './matrix.js'
import { deliverPlan, openTarget, type Target } from './plan.js'
import { lookForUnmergedApplies, publishingFailure } from './publish.js'
import { readShards } from './shard-files.js'

/** Joins the shards, runs the rules that span locations, and publishes one result. */
export async function report(step: WorkflowStep): Promise<Outcome> {
  const target = await openTarget(step)
  if (step.event.name === 'schedule')
    return deliverDrift(step, (await keepingDriftFailure(step, () => join(step, target))).planned)
  const { planned, isDrift } = await publishingFailure(step, target.pull, () => join(step, target))
  return isDrift ? deliverDrift(step, planned) : deliverPlan(step, target, planned)
}

async function join(step: WorkflowStep, target: Target): Promise<{ planned: Planned; isDrift: boolean }> {
  const [first, ...others] = readShards(step)
  if (!first) {
    const prepared = await prepareFor(step, target, true)
    if (shardsOf(step, prepared).length === 0) {
      return {
        planned: {
          ...prepared.selection,
          matrix: ids(prepared.fleet.locations),
          head: target.head,
          results: [],
          notes: prepared.notes,
        },
        isDrift: false,
      }
    }
    throw new UserError(
      "Every shard is missing from `results-dir`, so there is no plan. Check the plan jobs, their uploads, and this job's download.",
    )
  }

  const fleet = await openFleet(step.runtime, true)
  const joined = joinShards([first, ...others], target.commit, ids(fleet.locations))
  const isDrift = first.command === 'drift'
  const except = target.pull?.number ?? step.event.mergeGroup?.pullRequest
  const { unmerged, notes } = await lookForUnmergedApplies(step, except)
  const results = withFleetFindings(fleet, joined, unmerged)
  return {
    planned: {
      head: target.head,
      results,
      scope: first.scope,
      matrix: ids(fleet.locations),
      leftOut: first.leftOut,
      notes: [...first.notes, ...notes],
    },
    isDrift,
  }
}
