import * as z from 'zod'
import { UserError } from '../common/errors.js'
import { parseJsonOrUndefined } from '../common/json.js'
import { byId, cached, groupBy, unique } from '../common/lists.js'
import { code, codeList, shortCommit } from '../common/words.js'
import { present, type Result, resultSchema } from './result.js'

const shardSchema = z.object({
  version: z.literal(1),
  command: z.enum(['plan', 'drift']),
  /** The commit that was checked out. */
  commit: z.string(),
  shard: z.number(),
  shards: z.number(),
  scope: z.array(z.string()),
  leftOut: z.array(z.string()),
  /** What all shards together must have planned. */
  chosen: z.array(z.string()),
  notes: z.array(z.string()),
  results: z.array(resultSchema),
})

/** One job's part of a plan. It is scrubbed, and safe to upload. */
export type Shard = z.output<typeof shardSchema>

export function readShard(text: string, file: string): Shard {
  const parsed = shardSchema.safeParse(parseJsonOrUndefined(text))
  if (parsed.success) return parsed.data
  throw new UserError(
    `${code(file)} is damaged, or was written by a later release. Run all jobs again with one version of the action.`,
  )
}

/** The results in the matrix's order. Refuses shards that are not one whole plan of `commit`. */
export function joinShards(shards: [Shard, ...Shard[]], commit: string, order: string[]): Result[] {
  const [first] = shards
  const commits = unique([commit, ...shards.map((shard) => shard.commit)])
  if (commits.length > 1)
    throw new UserError(
      `The shards and this job are at different commits (${codeList(commits.map(shortCommit))}). Run all jobs again.`,
    )
  const numbers = groupBy(shards, ({ shard }) => shard)
  if (
    shards.some((shard) => shard.shards !== first.shards || shard.chosen.join() !== first.chosen.join()) ||
    numbers.size < shards.length
  ) {
    throw new UserError(
      'The shards do not belong to one run. Give every job the same inputs, and start from an empty `results-dir`.',
    )
  }
  const missing = Array.from({ length: first.shards }, (_, index) => index + 1).filter((number) => !numbers.has(number))
  if (missing.length > 0) {
    throw new UserError(
      `Shard ${missing.slice(0, 20).join(', ')} of ${first.shards} is missing, so the plan is incomplete. Check that job and its upload, and run it again.`,
    )
  }

  const all = shards.flatMap(({ results }) => results)
  // Most locations make the same edits, and the report works through each copy.
  const known = new Map<string, Result['edits']>()
  for (const result of all) result.edits &&= cached(known, JSON.stringify(result.edits), () => result.edits)
  const planned = byId(present(all))
  const unplanned = first.chosen.filter((id) => !planned.has(id))
  if (unplanned.length > 0)
    throw new UserError(`No shard has a result for ${codeList(unplanned)}. Give every job the same config and inputs.`)
  const absent = byId(all.filter((result) => result.absent))
  return [...order.flatMap((id) => planned.get(id) ?? []), ...absent.values()]
}
