import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { UserError } from '../../common/errors.js'
import { digest } from '../../common/json.js'
import { ids } from '../../common/lists.js'
import {
  asPlanned,
  isFolder,
  joinShardPlans,
  type Outcome,
  planShard,
  prepare,
  type Prepared,
  shardsOf,
  standalone,
} from '../../engine/index.js'
import type { Planned } from '../../results/record.js'
import { readShard, type Shard } from '../../results/shard.js'
import { deliverDrift, keepingDriftFailure } from './drift.js'
import { outsideRisks } from '../gates/outside-risks.js'
import { deliverPlan, openTarget, prepareTarget, type Target } from './plan.js'
import { publishingFailure } from '../publish/publish.js'
import type { WorkflowStep } from '../workflow-step.js'

/** Drift looks at everything, and compares with no other commit. */
function prepareFor(step: WorkflowStep, target: Target, lenient: boolean): Promise<Prepared> {
  const isDrift = step.request.verb === 'drift' || (step.request.verb !== 'plan' && step.event.name === 'schedule')
  return isDrift
    ? prepare(step.runtime, { scope: step.inputs.locations }, lenient)
    : prepareTarget(step, target, lenient)
}

export async function matrixCommand(step: WorkflowStep): Promise<{ include: { shard: number; shards: number }[] }> {
  const target = await openTarget(step)
  const shards = shardsOf(
    await publishingFailure(step, target.pull, () => prepareFor(step, target, true)),
    step.inputs.shards,
  )
  shards.forEach((members, index) =>
    step.runtime.log.section(`Shard ${index + 1}: ${members.length} locations`, ids(members).join('\n')),
  )
  return { include: shards.map((_, index) => ({ shard: index + 1, shards: shards.length })) }
}

/** Plans one shard, and writes nowhere but `results-dir`. */
export async function writeShard(step: WorkflowStep, shard: number): Promise<Outcome> {
  // A missing input shows before any planning.
  const dir = resultsDir(step)
  const target = await openTarget(step)
  const prepared = await prepareFor(step, target, false)
  const [{ scope, leftOut }, { notes }] = [prepared.selection, prepared]
  const shards = shardsOf(prepared, step.inputs.shards)
  if (shard > Math.max(shards.length, step.inputs.shards ?? 0)) {
    throw new UserError(
      `There is no shard ${shard} of ${shards.length}. Pass \`shard\` and \`shards\` from the matrix, and the same other inputs.`,
    )
  }
  const chosen = shards[shard - 1]
  const results = chosen ? await planShard(step.runtime, prepared, chosen) : []
  const command = step.request.verb === 'drift' ? 'drift' : 'plan'
  if (chosen) {
    const whole = { shards: shards.length, scope, leftOut, chosen: ids(prepared.selection.chosen), notes }
    const content: Shard = { version: 1, command, commit: target.commit, shard, ...whole, results }
    mkdirSync(dir, { recursive: true })
    writeFileSync(path.join(dir, `${prefixOf(step)}${shard}.json`), JSON.stringify(content))
  }
  return { ...standalone({ head: target.head, results, scope: ids(chosen ?? []), leftOut: [], notes }), route: 'none' }
}

/** Joins the shards, runs the rules that span locations, and publishes one result. */
export async function reportCommand(step: WorkflowStep): Promise<Outcome> {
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
    if (shardsOf(prepared, step.inputs.shards).length === 0)
      return { planned: asPlanned(prepared, target.head, []), isDrift: false }
    throw new UserError(
      "Every shard is missing from `results-dir`, so there is no plan. Check the plan jobs, their uploads, and this job's download.",
    )
  }

  const outside = await outsideRisks(step, target.pull)
  const context = { ...target, outside, replace: step.request.replace }
  const planned = await joinShardPlans(step.runtime, [first, ...others], context)
  return { planned, isDrift: first.command === 'drift' }
}

function resultsDir({ inputs, event }: WorkflowStep): string {
  if (inputs.resultsDir) return path.resolve(event.workspace, inputs.resultsDir)
  throw new UserError(
    'The input `results-dir` is missing. Shards write their results there, and `report` reads them from it.',
  )
}

const prefixOf = ({ key }: WorkflowStep): string => `tf-regions-${digest(key, 8)}-shard-`

/** At any depth, since artifacts are downloaded with or without a folder each. */
function readShards(step: WorkflowStep): Shard[] {
  const dir = resultsDir(step)
  const names = isFolder(dir) ? readdirSync(dir, { recursive: true, encoding: 'utf8' }) : []
  return names
    .filter((name) => path.basename(name).startsWith(prefixOf(step)) && name.endsWith('.json'))
    .map((name) => readShard(readFileSync(path.join(dir, name), 'utf8'), name))
}
