import * as z from 'zod'
import { byId, unique } from '../common/lists.js'
import type { RuleName } from '../common/rules.js'
import { countsNothing } from '../plan/counts.js'
import { blockingKeys, type Finding } from '../risks/finding.js'
import { hasWorkLeft, planIdOf, type Result, type Summary, summarySchema } from './result.js'

/** GitHub's clock, in milliseconds. Absent until the write that publishes it has been stamped. */
const moment = z.number().optional()

const entrySchema = summarySchema.extend({
  publishedAt: moment,
  /** The keys of the blocking findings that someone accepted. */
  accepted: z.array(z.string()).optional(),
  /** Who said `/terraform accept` after the merge. */
  acceptedAfterMerge: z.array(z.string()).optional(),
  /** It was applied, and has not yet passed its last health check. */
  unchecked: z.boolean().optional(),
})

export const recordSchema = z.object({
  version: z.literal(1),
  head: z.string(),
  /** The branch that the head is merged into. Another one voids the plan, as another head does. */
  baseBranch: z.string().optional(),
  /** Absent where an earlier release made the fingerprints, without deferred reads and hidden inputs. */
  countsHiddenInputs: z.boolean().optional(),
  /** Another pipeline made the plans, so they are never applied. */
  isCheck: z.boolean().optional(),
  planId: z.string(),
  publishedAt: moment,
  entries: z.array(entrySchema),
  /** Plan texts by `planKey`, so that a run for some locations can still show the others. */
  texts: z.record(z.string(), z.string()),
  /** The states that this pull request has applied to, at any head. */
  appliedStates: z.array(z.string()),
  /** The heads from which it did so. Their configs say where those states are. */
  appliedHeads: z.array(z.string().regex(/^\w[\w-]*$/)).optional(),
  /** The workflow runs that began to apply this pull request, and have not said how it ended. */
  unfinishedRuns: z.array(z.number()).optional(),
  /** What the pull request's own copy of the workflow, at `commit`, gave in place of a config file. */
  workflowInputs: z
    .object({ commit: z.string(), regions: z.string().optional(), defaultWorkspace: z.string().optional() })
    .optional(),
  /** Locations that `changed-only` left out. */
  leftOut: z.array(z.string()),
  /** Locations that no run at this head has selected. */
  unplanned: z.array(z.string()),
  notes: z.array(z.string()),
  /** Why the last run at this head made no plan. */
  failure: z.string().optional(),
  /** How the last apply at this head went. */
  rollout: z.object({ isRunning: z.boolean(), account: z.string() }).optional(),
})

export type Entry = z.output<typeof entrySchema>
export type PlanRecord = z.output<typeof recordSchema>
export type Applied = Pick<PlanRecord, 'appliedStates' | 'appliedHeads'>

export interface Planned {
  head: string
  baseBranch?: string
  isCheck?: true
  results: Result[]
  /** Every location that this use of the action answers for, in rollout order. */
  scope: string[]
  /** All of the config's locations, in rollout order. Without it, the scope is all. */
  matrix?: string[]
  leftOut: string[]
  notes: string[]
}

/** A plan updates its own locations. A new head or base branch replaces them all. */
export function withPlan(previous: PlanRecord | undefined, planned: Planned): PlanRecord {
  const baseBranch = planned.baseBranch ?? previous?.baseBranch
  const isSameKind = previous?.head === planned.head && previous.isCheck === planned.isCheck
  const same = isSameKind && (previous.baseBranch ?? baseBranch) === baseBranch ? previous : undefined
  const old = byId(same?.entries ?? [])
  const unchecked = new Set(previous?.entries.filter((entry) => entry.unchecked).map(({ state }) => state))
  const fresh = byId(planned.results)
  // A run with `locations` leaves what other runs planned at this head.
  const covered = new Set([...planned.scope, ...old.keys(), ...(same?.leftOut ?? []), ...(same?.unplanned ?? [])])
  const scope = (planned.matrix ?? planned.scope).filter((id) => covered.has(id))
  const isForSome = scope.some((id) => !fresh.has(id) && old.has(id))

  const entryFor = (id: string): Entry[] => {
    const result = fresh.get(id)
    if (!result) return [old.get(id) ?? []].flat()
    const owesCheck = unchecked.has(result.state) && result.paused === undefined
    return [{ ...mergeEntry(old.get(id), result, isForSome), unchecked: owesCheck || undefined }]
  }
  const absent = [...planned.results, ...(isForSome ? old.values() : [])].filter((summary) => summary.absent)
  const entries = unique([...scope, ...absent.map(({ id }) => id)]).flatMap(entryFor)
  const known = byId(entries)
  const leftOut = new Set([...planned.leftOut, ...(same?.leftOut ?? [])].filter((id) => !known.has(id)))
  const texts = new Map([
    ...Object.entries(same?.texts ?? {}),
    ...planned.results.map(({ planKey, planText }) => [planKey, planText] as const),
  ])

  return {
    version: 1,
    head: planned.head,
    baseBranch,
    isCheck: planned.isCheck,
    countsHiddenInputs: !isForSome || same?.countsHiddenInputs,
    planId: planIdOf(planned.head, entries),
    publishedAt: same?.publishedAt,
    entries,
    texts: Object.fromEntries(
      entries.flatMap(({ planKey }) => {
        const text = texts.get(planKey)
        return planKey && text ? [[planKey, text]] : []
      }),
    ),
    appliedStates: previous?.appliedStates ?? [],
    appliedHeads: previous?.appliedHeads,
    leftOut: [...leftOut],
    unplanned: scope.filter((id) => !known.has(id) && !leftOut.has(id)),
    notes: planned.notes,
  }
}

function mergeEntry(old: Entry | undefined, result: Result, isForSome: boolean): Entry {
  // Locations share their edits, which a copy for each would multiply.
  const summary = { ...summarySchema.parse({ ...result, edits: undefined }), edits: result.edits }
  // A state that left the matrix has no plan, only findings.
  if (old?.state !== result.state || (old.fingerprint === undefined && !(old.absent && result.absent))) return summary
  // A failure says nothing new about the plan, so the reviewed one and its approvals wait for the next try.
  if (result.status === 'failed' && result.findings.length === 0)
    return { ...old, status: 'failed', error: result.error, notes: result.notes }
  if (result.status === 'unchanged' && old.status === 'applied' && hasNoNewRisk(result, old)) return old

  const { publishedAt, acceptedAfterMerge } = old
  if (result.fingerprint !== old.fingerprint) {
    // Whoever approved a change has approved doing nothing.
    return result.status === 'unchanged' && countsNothing(result.counts)
      ? { ...summary, publishedAt, acceptedAfterMerge }
      : summary
  }
  // These show only when both locations are planned together.
  const unseen = old.findings.filter(
    ({ rule }) => isForSome && RULES_OF_TWO.includes(rule) && !result.findings.some((fresh) => fresh.rule === rule),
  )
  const findings = [...result.findings, ...unseen]
  const accepted = old.accepted?.filter((key) => blockingKeys(findings).includes(key))
  return { ...summary, findings, publishedAt, acceptedAfterMerge, accepted }
}

const RULES_OF_TWO: string[] = ['global-collision', 'destroy-imported'] satisfies RuleName[]

export function hasNoNewRisk(fresh: Summary, reviewed: Summary): boolean {
  const known = blockingKeys(reviewed.findings)
  return fresh.findings.every(({ level, key }) => level === 'warning' || (level === 'blocking' && known.includes(key)))
}

/** A run that made no plan must not leave an older, clean one on show. */
export function withFailure(previous: PlanRecord | undefined, head: string, failure: string): PlanRecord {
  if (previous?.head === head) return { ...previous, failure, rollout: undefined }
  const blank = withPlan(previous, { head, results: [], scope: [], leftOut: [], notes: [] })
  const waitingForCheck = previous?.entries.filter(({ unchecked }) => unchecked) ?? []
  const failed = { status: 'failed', findings: [], unchecked: true } satisfies Partial<Entry>
  const entries = waitingForCheck.map(({ id, state, counts }): Entry => ({ id, state, counts, ...failed }))
  return { ...blank, entries, failure }
}

/** Adds to what the pull request is known to have applied. */
export function withApplied(record: PlanRecord, more: Applied): PlanRecord {
  const heads = unique([...(record.appliedHeads ?? []), ...(more.appliedHeads ?? [])])
  return {
    ...record,
    appliedStates: unique([...record.appliedStates, ...more.appliedStates]),
    appliedHeads: heads.length > 0 ? heads : undefined,
  }
}

/** Fills in the moments that were open, with the time at which GitHub stored the record. */
export function stamped(record: PlanRecord, storedAt: number): PlanRecord {
  const entries = record.entries.map((entry) => ({ ...entry, publishedAt: entry.publishedAt ?? storedAt }))
  return { ...record, publishedAt: record.publishedAt ?? storedAt, entries }
}

export function withEntries(record: PlanRecord, ids: string[], change: (entry: Entry) => Partial<Entry>): PlanRecord {
  const wanted = new Set(ids)
  const entries = record.entries.map((entry) => (wanted.has(entry.id) ? { ...entry, ...change(entry) } : entry))
  return { ...record, entries }
}

/** `afterMergeBy` is an eligible approver's login when the pull request is merged. */
export function withAcceptance(record: PlanRecord, ids: string[], afterMergeBy?: string): PlanRecord {
  return withEntries(record, ids, ({ findings, acceptedAfterMerge: earlier }) => ({
    accepted: blockingKeys(findings),
    acceptedAfterMerge: afterMergeBy ? unique([...(earlier ?? []), afterMergeBy]) : earlier,
  }))
}

/** Whether all that blocks it is what a retirement always raises, so that there is nothing to fix. */
export function isOnlyRetiring({ entries }: PlanRecord): boolean {
  return entries.every((entry) => {
    const rules = unacceptedFindings(entry).map(({ rule }) => rule)
    // In a state for many regions, the data that is lost may be another region's.
    const isWhole = rules.includes('retirement') && !entry.byRegion
    return rules.every((rule) => rule === 'retirement' || (rule === 'destroy-data' && isWhole))
  })
}

export const isUnfinished = (entry: Entry): boolean => hasWorkLeft(entry) || entry.unchecked === true

export const owesOnlyCheck = (entry: Entry): boolean => entry.unchecked === true && !hasWorkLeft(entry)

export function unacceptedFindings(entry: Entry): Finding[] {
  return entry.findings.filter(({ level, key }) => level === 'blocking' && !entry.accepted?.includes(key))
}
