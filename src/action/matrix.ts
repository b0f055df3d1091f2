import { UserError } from '../common/errors.js'
import { ids } from '../common/lists.js'
import type { Location } from '../matrix/location.js'
import { LOCATIONS_PER_SHARD, splitIntoShards } from '../matrix/shards.js'
import { prepare, type Prepared, standalone } from '../engine/plan.js'
import { statesLeftBehind } from '../engine/left-behind.js'
import type { Outcome } from '../engine/outcome.js'
import { planFleet } from '../engine/plan-fleet.js'
import { startRun } from '../engine/fleet-run.js'
import { type WorkflowStep, wantedBy } from './workflow-step.js'
import { openTarget, type Target } from './plan.js'
import { publishingFailure } from './publish.js'
import { shardWriter } from './shard-files.js'

/** Drift looks at everything, and compares with no other commit. */
export function prepareFor(step: WorkflowStep, { base, applied }: Target, lenient: boolean): Promise<Prepared> {
  const isDrift = step.request.verb === 'drift' || (step.request.verb !== 'plan' && step.event.name === 'schedule')
  return prepare(
    step.runtime,
    isDrift ? { scope: step.inputs.locations } : { ...wantedBy(step), base, applied },
    lenient,
  )
}

/** Every job works this out for itself, from the same inputs. */
export function shardsOf({ inputs }: WorkflowStep, { fleet, base, selection }: Prepared): Location[][] {
  const shards = splitIntoShards(
    selection.chosen,
    inputs.shards ?? Math.ceil(selection.chosen.length / LOCATIONS_PER_SHARD),
  )
  // A state that left the matrix must be looked into, even when nothing else is planned.
  return shards.length === 0 && statesLeftBehind(fleet, base).length > 0 ? [[]] : shards
}

export async function matrix(step: WorkflowStep): Promise<{ include: { shard: number; shards: number }[] }> {
  const target = await openTarget(step)
  const shards = shardsOf(step, await publishingFailure(step, target.pull, () => prepareFor(step, target, true)))
  shards.forEach((members, index) =>
    step.runtime.log.section(`Shard ${index + 1}: ${members.length} locations`, ids(members).join('\n')),
  )
  return { include: shards.map((_, index) => ({ shard: index + 1, shards: shards.length })) }
}

/** Plans one shard, and writes nowhere but `results-dir`. */
export async function planShard(step: WorkflowStep, shard: number): Promise<Outcome> {
  const write = shardWriter(step)
  const target = await openTarget(step)
  const prepared = await prepareFor(step, target, false)
  const { fleet, base, selection, notes } = prepared
  const shards = shardsOf(step, prepared)
  if (shard > Math.max(shards.length, step.inputs.shards ?? 0)) {
    throw new UserError(
      `There is no shard ${shard} of ${shards.length}. Pass \`shard\` and \`shards\` from the matrix, and the same other inputs.`,
    )
  }
  const chosen = shards[shard - 1]
  const { results } = chosen
    ? await planFleet(await startRun(step.runtime, fleet, base, chosen), { ...selection, chosen })
    : { results: [] }
  const command = step.request.verb === 'drift' ? 'drift' : 'plan'
  if (chosen)
    write({
      version: 1,
      command,
      commit: target.commit,
      shard,
      shards: shards.length,
      scope: selection.scope,
      leftOut: selection.leftOut,
      chosen: ids(selection.chosen),
      notes,
      results,
    })
  return { ...standalone({ head: target.head, results, scope: ids(chosen ?? []), leftOut: [], notes }), route: 'none' }
}
