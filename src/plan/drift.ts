import { dig, isEqual, isList, isRecord, keysOfAll, leaves } from '../common/json.js'
import { type Change, doesSomething, isLost, type OutputChange, type Plan } from './plan.js'
import { isVolatile } from './fingerprint/volatile.js'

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
    const planned = outside ? changedAttributes(change) : []
    const undone = planned.filter((name) => !isEqual(dig(outside?.before, name), dig(outside?.after, name)))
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

/**
 * The plan without the changes that only `volatile` values bring about. What such a change leaves unknown, in its
 * object or in an output, is taken to follow from it.
 */
export function withoutVolatile(plan: Plan, volatile: string[]): Plan {
  if (volatile.length === 0) return plan
  const isOnlyVolatile = ({ address, kind, movedFrom, importing, ...values }: Change): boolean => {
    const paths = differingPaths(values.before, values.after, values.afterUnknown)
    const named = paths.filter(({ path }) =>
      path.some((_, end) => isVolatile(volatile, address, path.slice(0, end + 1))),
    )
    const isPlain =
      (kind === 'update' || (kind === 'replace' && values.replacePaths?.length)) && !movedFrom && !importing
    return Boolean(isPlain) && named.length > 0 && paths.every((found) => found.isUnknown || named.includes(found))
  }
  const changes = plan.changes.filter((change) => !isOnlyVolatile(change))
  const fromVolatile = plan.changes.filter(isOnlyVolatile).flatMap(({ after }) => leaves(after))
  const follows = ({ name, actions, before, after, afterUnknown }: OutputChange): boolean =>
    actions.join() === 'update' &&
    (isVolatile(volatile, `output.${name}`, []) ||
      (changes.length < plan.changes.length &&
        differingPaths(before, after, afterUnknown).every(
          ({ path, isUnknown }) => isUnknown || fromVolatile.includes(dig(after, ...path)),
        )))
  return { ...plan, changes, outputs: plan.outputs.filter((output) => !follows(output)) }
}

export function withoutLocalFiles(plan: Plan): Plan {
  const lacking = new Set(plan.drift.filter(isLost).map(({ address }) => address))
  return {
    ...plan,
    changes: plan.changes.filter(({ type, address }) => !(type.startsWith('local_') && lacking.has(address))),
  }
}

/** Nothing that is known of it differs from its applied value. */
export function isMerelyUnknown({ isChanged, before, after, afterUnknown }: OutputChange): boolean {
  const paths = isChanged ? differingPaths(before, after, afterUnknown) : []
  return paths.length > 0 && paths.every(({ isUnknown }) => isUnknown)
}

function differingPaths(
  before: unknown,
  after: unknown,
  unknown: unknown,
  path: string[] = [],
): { path: string[]; isUnknown: boolean }[] {
  if (unknown === true) return [{ path, isUnknown: true }]
  const sides = [before, after].filter((side) => (side ?? null) !== null)
  if (sides.length === 0 || !(sides.every(isRecord) || sides.every(isList)))
    return isEqual(before ?? null, after ?? null) ? [] : [{ path, isUnknown: false }]
  return keysOfAll([...sides, unknown || {}]).flatMap((key) =>
    differingPaths(dig(before, key), dig(after, key), dig(unknown, key), [...path, key]),
  )
}
