import { dig, isEqual } from '../common/json.js'
import { type Change, doesSomething, isLost, type Plan } from './plan.js'

export interface Drift {
  /** Addresses that someone changed or deleted outside Terraform. */
  byHand: string[]
  /** Addresses whose code was never applied. */
  unapplied: string[]
}

/** Says of each planned change whether the cloud moved away from the state, or the code did. It can be both. */
export function explainDrift(plan: Plan): Drift {
  const drifted = new Map(plan.drift.map((change) => [change.address, change]))
  const drift: Drift = { byHand: [], unapplied: [] }
  for (const change of plan.changes.filter(doesSomething)) {
    const outside = drifted.get(change.address)
    const planned = changedAttributes(change)
    const undone = outside
      ? planned.filter((name) => !isEqual(dig(outside.before, name), dig(outside.after, name)))
      : []
    const wasDeleted = outside !== undefined && isLost(outside)
    if (wasDeleted || undone.length > 0) drift.byHand.push(change.address)
    if (!wasDeleted && (undone.length === 0 || undone.length < planned.length)) drift.unapplied.push(change.address)
  }
  if (drift.byHand.length === 0) {
    drift.unapplied.push(...plan.outputs.filter(({ isChanged }) => isChanged).map(({ name }) => `output.${name}`))
  }
  return drift
}

function changedAttributes({ before, after, afterUnknown }: Change): string[] {
  const differs = (name: string): boolean =>
    dig(afterUnknown, name) !== true && !isEqual(dig(before, name), dig(after, name))
  return Object.keys(after ?? {}).filter(differs)
}
