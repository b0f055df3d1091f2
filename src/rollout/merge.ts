import { type Entry, type Planned, type PlanRecord, withApplied, withPlan } from '../results/record.js'
import { mapValues } from '../common/json.js'
import { byId, unique } from '../common/lists.js'
import { type Progress, withProgress } from './progress.js'

export interface RolloutNews {
  /** The record that passed the gates, with what this run accepted. */
  reviewed: PlanRecord
  progress: Progress
  /** Fresh plans for what was not applied. */
  remaining?: Planned
}

/** Writes a rollout into the stored record, which another run may have replaced since the rollout began. */
export function withRollout(
  stored: PlanRecord | undefined,
  { reviewed, progress, remaining }: RolloutNews,
): PlanRecord {
  if (stored && stored.head !== reviewed.head) return withTraces(stored, withProgress(reviewed, progress))

  const before = byId(reviewed.entries)
  const isReviewed = ({ id, fingerprint }: Entry): boolean => fingerprint === before.get(id)?.fingerprint
  const entries = (stored ?? reviewed).entries.map((entry) =>
    isReviewed(entry)
      ? { ...entry, accepted: unique([...(entry.accepted ?? []), ...(before.get(entry.id)?.accepted ?? [])]) }
      : entry,
  )
  // A plan that appeared meanwhile is not the one that was applied.
  const newer = new Set(entries.filter((entry) => !isReviewed(entry) && entry.status === 'changes').map(({ id }) => id))
  const current = { ...(stored ?? reviewed), entries }
  const updated = withProgress(remaining ? withPlan(current, remaining) : current, progress)
  const isDone = mapValues(progress.marks, ({ status }) => status === 'applied' || status === 'unchanged')
  return {
    ...updated,
    entries: updated.entries.map((entry) =>
      newer.has(entry.id) && isDone[entry.id] ? { ...entry, status: 'changes' } : entry,
    ),
  }
}

/** A newer commit's plan stays. It only learns which states were written, and which still need their check. */
function withTraces(newer: PlanRecord, rolledOut: PlanRecord): PlanRecord {
  const unchecked = new Set(rolledOut.entries.filter((entry) => entry.unchecked).map(({ state }) => state))
  return {
    ...withApplied(newer, rolledOut),
    entries: newer.entries.map((entry) => ({ ...entry, unchecked: unchecked.has(entry.state) || undefined })),
  }
}
