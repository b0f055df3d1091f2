import type { Planned } from '../results/record.js'
import { UserError } from '../common/errors.js'
import { ids } from '../common/lists.js'
import { joinShards } from '../results/shard.js'
import { withFleetFindings } from '../engine/fleet-findings.js'
import type { Outcome } from '../engine/outcome.js'
import { openProject } from '../engine/fleet.js'
import { deliverDrift, keepingDriftFailure } from './drift.js'
import type { Job } from './workflow-step.js'
import { prepareFor, shardsOf } from './matrix.js'
import { deliverPlan, openTarget, type Target } from './plan.js'
import { lookForUnmergedApplies, publishingFailure } from './publish.js'
import { readShards } from './shard-files.js'

/** Joins the shards, runs the rules that span locations, and publishes one result. */
export async function report(job: Job): Promise<Outcome> {
  const target = await openTarget(job)
  if (job.event.name === 'schedule')
    return deliverDrift(job, (await keepingDriftFailure(job, () => join(job, target))).planned)
  const { planned, isDrift } = await publishingFailure(job, target.pull, () => join(job, target))
  return isDrift ? deliverDrift(job, planned) : deliverPlan(job, target, planned)
}

async function join(job: Job, target: Target): Promise<{ planned: Planned; isDrift: boolean }> {
  const [first, ...others] = readShards(job)
  if (!first) {
    const prepared = await prepareFor(job, target, true)
    if (shardsOf(job, prepared).length === 0) {
      return {
        planned: {
          ...prepared.selection,
          matrix: ids(prepared.project.locations),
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

  const project = await openProject(job.host, true)
  const joined = joinShards([first, ...others], target.commit, ids(project.locations))
  const isDrift = first.command === 'drift'
  const except = target.pull?.number ?? job.event.mergeGroup?.pullRequest
  const { unmerged, notes } = await lookForUnmergedApplies(job, except)
  const results = withFleetFindings(project, joined, unmerged)
  return {
    planned: {
      head: target.head,
      results,
      scope: first.scope,
      matrix: ids(project.locations),
      leftOut: first.leftOut,
      notes: [...first.notes, ...notes],
    },
    isDrift,
  }
}
