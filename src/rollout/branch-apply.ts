import { ids } from '../common/lists.js'
import { type PlanRecord, withAcceptance, withPlan } from '../results/record.js'
import { present, type Result } from '../results/result.js'
import { type Progress, withProgress, withReplansMarked } from './progress.js'

export interface BranchApply {
  record: PlanRecord
  results: Result[]
  /** Absent when the apply was refused. */
  progress?: Progress
  failure?: string
}

/** Writes an apply of the default branch into the record of a pull request that was merged into it. */
export function withBranchApply(stored: PlanRecord, { record, results, progress, failure }: BranchApply): PlanRecord {
  // The plans go in as plans, and the rollout then says how each one ended.
  const plans = results.map((result): Result => ({
    ...result,
    ...(result.planKey && { status: 'changes', error: undefined, planText: record.texts[result.planKey] }),
  }))
  const { head, leftOut, notes } = stored
  const scope = ids(present(results))
  const matrix = [...new Set([...ids(present(stored.entries)), ...stored.unplanned, ...leftOut, ...scope])]
  const planned = withReplansMarked(withPlan(stored, { head, results: plans, scope, matrix, leftOut, notes }), stored)
  if (!progress) return { ...planned, rollout: { isRunning: false, account: failure ?? 'Nothing was applied.' } }
  // A rollout starts only once its risks are accepted, but what remains may bring new ones.
  const covered = results.filter(({ id, absent }) => absent || progress.marks[id]?.wasApplied)
  return withProgress(withAcceptance(planned, ids(covered)), progress)
}
