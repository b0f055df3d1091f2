import * as z from 'zod'
import { sum } from '../common/lists.js'
import { type Change, forgets, type OutputChange } from './plan.js'

const count = z.number().int().nonnegative()

export const countsSchema = z.object({
  create: count,
  update: count,
  replace: count,
  delete: count,
  import: count,
  move: count,
  forget: count,
  outputs: count,
  /** Terraform actions. Absent when there are none. */
  invoke: count.optional(),
})

export type Counts = z.output<typeof countsSchema>

/** Our verb for each count, in the order in which counts are shown. */
export const VERBS: Record<keyof Counts, string> = {
  create: 'add',
  update: 'change',
  replace: 'replace',
  delete: 'destroy',
  import: 'import',
  move: 'move',
  forget: 'forget',
  invoke: 'invoke',
  outputs: 'output',
}
export const COUNTED = Object.keys(VERBS) as (keyof Counts)[]

export function countChanges(
  changes: Change[] = [],
  outputs: OutputChange[] = [],
  invocations: unknown[] = [],
): Counts {
  const where = (test: (change: Change) => boolean): number => changes.filter(test).length
  return {
    create: where(({ kind }) => kind === 'create'),
    update: where(({ kind }) => kind === 'update'),
    replace: where(({ kind }) => kind === 'replace'),
    delete: where(({ kind }) => kind === 'delete'),
    import: where(({ importing }) => importing !== undefined),
    move: where(({ movedFrom }) => movedFrom !== undefined),
    forget: where(forgets),
    outputs: outputs.filter(({ isChanged }) => isChanged).length,
    ...(invocations.length > 0 && { invoke: invocations.length }),
  }
}

export const countsNothing = (counts: Counts): boolean => sum(Object.values(counts)) === 0

export const countsDestroy = (counts: Counts): boolean => counts.delete + counts.replace > 0
