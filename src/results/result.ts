import * as z from 'zod'
import { digest } from '../common/json.js'
import { countChanges, countsSchema } from '../plan/counts.js'
import { partsSchema } from '../plan/fingerprint/parts.js'
import { blockingKeys, findingSchema } from '../risks/finding.js'
import { fleetFactsSchema } from '../risks/fleet-facts.js'
import { editSchema } from './edit.js'

export const statusSchema = z.enum(['unchanged', 'changes', 'deferred', 'failed', 'applied', 'skipped'])

const WORST_FIRST = ['destroy', 'replace', 'forget', 'invoke', 'change', 'add', 'import', 'move', 'output']

/** Any text as a verb, so that a record from a release with more of them still opens. */
const namedSchema = z.object({ verb: z.string(), address: z.string() })

/** The first few of a list that can be very long. */
const shortlistSchema = z.object({ first: z.array(namedSchema), total: z.number() })

/** How far an apply that failed had come. */
export const partialApplySchema = z.object({
  done: shortlistSchema,
  failed: shortlistSchema,
  notStarted: shortlistSchema,
})

/** What a reviewer sees of one location. Nothing in it is secret. The record in a comment stores these. */
export const summarySchema = z.object({
  id: z.string(),
  status: statusSchema,
  /** The digest of the state's identity. */
  state: z.string(),
  /** Absent when there is no plan. */
  fingerprint: z.string().optional(),
  /** The state's serial when the plan was made. */
  serial: z.number().optional(),
  counts: countsSchema,
  findings: z.array(findingSchema),
  /** Equal for locations whose plans read alike once `ownWords` are set aside. */
  planKey: z.string().optional(),
  ownWords: z.record(z.string(), z.string()).optional(),
  /** The computed ids and the zones that the plan's text has set aside, in their order there. */
  ownValues: z.array(z.string()).optional(),
  /** What the plan does. Equal for all that have one `planKey`, whose stand-ins it uses too. */
  edits: z.array(editSchema).optional(),
  /** What an earlier release stored in place of `edits`. */
  changes: shortlistSchema.optional(),
  /** The part of the id that is a region. */
  region: z.string().optional(),
  /** Its wave in the rollout, from 1, and how long that bakes. */
  wave: z.number().optional(),
  bakeMs: z.number().optional(),
  /** It is being planned, applied or checked now. */
  isRunning: z.boolean().optional(),
  /** Terraform has finished its apply, though a check has failed since or is still to come. */
  wasApplied: z.boolean().optional(),
  /** What the fingerprint is made of, as far as there is room. */
  parts: partsSchema.optional(),
  /** The values that may differ at the apply once the finding `unrepeatable` is accepted. */
  unrepeatable: z.array(z.string()).optional(),
  /** The commit that the plan was compared with. */
  base: z.string().optional(),
  /** The plan covers only part of the code, as with `-target`. */
  isPartial: z.boolean().optional(),
  /** Its plan hides a value that Terraform does not mark, and would show. */
  hidesUnmarked: z.boolean().optional(),
  /** The addresses that `--replace` named, and that this plan replaces. */
  replace: z.array(z.string()).optional(),
  /** Its state holds no object yet. */
  startsEmpty: z.boolean().optional(),
  /** Terraform's own, which include the `check` blocks that fail. */
  warnings: z.array(z.string()).optional(),
  partialApply: partialApplySchema.optional(),
  /** The last apply ended with another plan than the one that it was approved for. */
  isReplanned: z.boolean().optional(),
  byRegion: z.record(z.string(), countsSchema).optional(),
  /** Why the location failed, in Terraform's or a hook's words. */
  error: z.string().optional(),
  notes: z.array(z.string()).optional(),
  /** The reason, for a location that is `skipped` on purpose. */
  paused: z.string().optional(),
  /** The id that the base commit gives this state, if it is another. */
  formerId: z.string().optional(),
  /** A state that has left the matrix. It only carries findings. */
  absent: z.boolean().optional(),
})

/** A summary with what the rules that span locations need. Shards hand these to `report`. */
export const resultSchema = summarySchema.extend({
  planText: z.string().optional(),
  ...fleetFactsSchema.shape,
  drift: z.object({ byHand: z.array(z.string()), unapplied: z.array(z.string()) }).optional(),
  /** All that it changes is `volatile`, which is no drift. */
  isOnlyVolatile: z.boolean().optional(),
  /** Every plan has these changes, also right after an apply: they come from values that differ, or from local files. */
  neverSettles: z.boolean().optional(),
  /** Outputs that such a change hides, and that are taken to be as last applied. */
  presumedOutputs: z.array(z.string()).optional(),
  /** Whether each entry under `volatile` names something in the plan. */
  volatileMatches: z.record(z.string(), z.boolean()).optional(),
})

export type Status = z.output<typeof statusSchema>
export type Named = z.output<typeof namedSchema>
export type Shortlist = z.output<typeof shortlistSchema>
export type PartialApply = z.output<typeof partialApplySchema>
export type Summary = z.output<typeof summarySchema>
export type Result = z.output<typeof resultSchema>

const MOST_NAMED = 12

export const rankOf = ({ verb }: Pick<Named, 'verb'>): number => WORST_FIRST.indexOf(verb)

export function worstOf(all: readonly Named[]): Shortlist {
  return { first: all.toSorted((left, right) => rankOf(left) - rankOf(right)).slice(0, MOST_NAMED), total: all.length }
}

export const isFailedCheck = (warning: string): boolean => warning.startsWith('Warning: Check block assertion failed')

export function stateDigest(identity: string): string {
  return digest(identity, 16)
}

export function unplanned(id: string, stateIdentity: string, status: Status): Result {
  return { id, status, state: stateDigest(stateIdentity), counts: countChanges(), findings: [] }
}

export function planIdOf(commit: string, summaries: readonly Summary[]): string {
  const entries = summaries.map(({ id, state, status, fingerprint, findings, replace }) =>
    JSON.stringify([
      id,
      state,
      fingerprint ?? (status === 'deferred' ? status : 'none'),
      blockingKeys(findings),
      ...(replace ? [replace] : []),
    ]),
  )
  return digest([commit, entries.sort()])
}

/** The summaries that are locations of the matrix. */
export function present<Item extends Summary>(summaries: readonly Item[]): Item[] {
  return summaries.filter(({ absent }) => !absent)
}

export function hasWorkLeft({ status, paused }: Pick<Summary, 'status' | 'paused'>): boolean {
  return status !== 'unchanged' && status !== 'applied' && paused === undefined
}

export function isApplied({ status, wasApplied }: Summary): boolean {
  return status === 'applied' || wasApplied === true
}

export const hasError = ({ findings }: Summary): boolean => findings.some(({ level }) => level === 'error')

export const isBroken = (summary: Summary): boolean => summary.status === 'failed' || hasError(summary)
