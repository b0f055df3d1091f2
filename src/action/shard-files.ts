import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { UserError } from '../common/errors.js'
import { digest } from '../common/json.js'
import { readShard, type Shard } from '../results/shard.js'
import type { WorkflowStep } from './workflow-step.js'

function resultsDir({ inputs, event }: WorkflowStep): string {
  if (inputs.resultsDir) return path.resolve(event.workspace, inputs.resultsDir)
  throw new UserError(
    'The input `results-dir` is missing. Shards write their results there, and `report` reads them from it.',
  )
}

const prefixOf = ({ key }: WorkflowStep): string => `tf-regions-${digest(key, 8)}-shard-`

/** Returns the function that writes the file, so that a missing input shows before any planning. */
export function shardWriter(step: WorkflowStep): (shard: Shard) => void {
  const dir = resultsDir(step)
  return (shard) => {
    mkdirSync(dir, { recursive: true })
    writeFileSync(path.join(dir, `${prefixOf(step)}${shard.shard}.json`), JSON.stringify(shard))
  }
}

/** At any depth, since artifacts are downloaded with or without a folder each. */
export function readShards(step: WorkflowStep): Shard[] {
  const dir = resultsDir(step)
  const names = statSync(dir, { throwIfNoEntry: false })?.isDirectory()
    ? readdirSync(dir, { recursive: true, encoding: 'utf8' })
    : []
  return names
    .filter((name) => path.basename(name).startsWith(prefixOf(step)) && name.endsWith('.json'))
    .map((name) => readShard(readFileSync(path.join(dir, name), 'utf8'), name))
}
