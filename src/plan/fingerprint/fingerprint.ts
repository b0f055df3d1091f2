import { createHmac } from 'node:crypto'
import { canonical, dig, digest, isEqual, isList, isRecord, keysOfAll, sha256 } from '../../common/json.js'
import { Secrets } from '../../secrets/secrets.js'
import type { HiddenInput } from './hidden-inputs.js'
import { doesSomething, hasChanges, type Plan, type Transition } from '../plan.js'
import { changingPart, type Redacted, redactor } from '../redact.js'
import { isVolatile } from './volatile.js'

export interface FingerprintOptions {
  /** Attribute paths to leave out. */
  volatile: string[]
  /** The checkout's path, which differs between runners. */
  root: string
  hiddenInputs?: HiddenInput[]
  /** Provider versions and digests of modules. No commit pins what is downloaded, and it decides what an apply does. */
  downloads?: Record<string, string>
}

export interface Fingerprint {
  holdsSecrets: boolean
  /** `lineage` is the state's, once it has resources. Without it secrets are left out: a bare digest could be guessed. */
  value: (lineage?: string) => string
}

/** One thing that the plan does. */
export interface Effect {
  address: string
  what: unknown[]
  transition: Transition
  /** An update and nothing else: no move, no import. */
  isPlainUpdate?: boolean
  /** A new object takes all its values from the plan, also those that the old one had. */
  isRebuilt?: boolean
  mayBeSecret?: boolean
}

export function effectsOf(plan: Plan, { hiddenInputs = [], downloads = {} }: FingerprintOptions): Effect[] {
  const { changes, outputs, invocations, deferredReads } = plan
  return [
    ...changes.filter(doesSomething).map((change) => ({
      address: change.address,
      what: [change.actions, change.deposed, change.movedFrom, change.importing],
      transition: change,
      isPlainUpdate: change.kind === 'update' && !change.movedFrom && !change.importing,
      isRebuilt: change.actions.includes('create') && change.before !== null,
    })),
    ...outputs
      .filter(({ isChanged }) => isChanged)
      .map((output) => ({
        address: `output.${output.name}`,
        what: [output.actions],
        transition: output,
        isPlainUpdate: output.actions.join() === 'update',
      })),
    ...invocations.map(({ config_values: after, config_sensitive: afterSensitive, ...invocation }) => ({
      address: 'action',
      what: [invocation],
      transition: { before: null, after, afterSensitive },
    })),
    ...deferredReads.map((read) => ({ address: read.address, what: ['read'], transition: { ...read, before: null } })),
    ...hiddenInputs.map(({ address, value, sensitive, mayBeSecret }) => ({
      address,
      mayBeSecret,
      what: ['input'],
      transition: { before: null, after: value, afterSensitive: sensitive },
    })),
    ...Object.entries(hasChanges(plan) ? downloads : {}).map(([address, content]) => ({
      address,
      what: ['download', content],
      transition: { before: null, after: null },
    })),
  ]
}

export function fingerprintOf(plan: Plan, secrets: Secrets, options: FingerprintOptions): Fingerprint {
  const { volatile, root } = options
  const withoutSecrets = redactor(secrets, false)
  const withUnknowns = redactor(new Secrets(), false)
  const valuesOf = ({ address, isRebuilt }: Effect, values: Redacted): unknown[] => [
    ...changesIn(values, address, volatile),
    ...(isRebuilt ? changesIn({ before: null, after: values.after }, address, volatile) : []),
  ]
  const hash = ({ address, what }: Effect, values: unknown[]): string => {
    const text = canonical([address, what, values])
    return sha256(root.length > 1 ? text.replaceAll(root, '<checkout>') : text, 'base64')
  }

  const whole: string[] = []
  const hidden: string[] = []
  for (const effect of effectsOf(plan, options)) {
    const transition = effect.isRebuilt ? effect.transition : changingPart(effect.transition)
    const { before, after, afterUnknown } = transition
    const plain = withUnknowns({ before, after, afterUnknown })
    const values = valuesOf(effect, plain)
    const isOnlyVolatile = values.length === 0 && effect.isPlainUpdate && volatile.length > 0
    if (isOnlyVolatile) continue
    const entry = hash(effect, values)
    const redacted = withoutSecrets(transition)
    whole.push(entry)
    hidden.push(isEqual(redacted, plain) ? entry : hash(effect, valuesOf(effect, redacted)))
  }

  const holdsSecrets = whole.some((entry, index) => entry !== hidden[index])
  return {
    holdsSecrets,
    value: (lineage) =>
      holdsSecrets && lineage
        ? createHmac('sha256', lineage).update(whole.toSorted().join()).digest('hex').slice(0, 32)
        : digest(hidden.toSorted()),
  }
}

/** The attributes that differ, with their values. An update's other attributes drift without mattering. */
function changesIn({ before, after }: Redacted, address: string, volatile: string[]): unknown[] {
  const hasVolatile = volatile.length > 0
  const visit = (old: unknown, next: unknown, path: string[]): unknown[] => {
    if (isEqual(old, next) || (hasVolatile && isVolatile(volatile, address, path))) return []
    // A volatile path can lie inside a value that is new or gone, so those are opened too.
    const sides = hasVolatile ? [old, next].filter((side) => (side ?? null) !== null) : [old, next]
    const keys = sides.every(isRecord) || sides.every(isList) ? keysOfAll(sides).sort() : []
    const inner = keys.flatMap((key) => visit(dig(old, key), dig(next, key), [...path, key]))
    // The parts alone do not tell a value that is emptied from one that is removed.
    if (inner.length > 0) return [...inner, [path, isList(next), isRecord(next)]]
    // A key that holds null and a key that is absent differ, though their values read alike.
    return hasVolatile && keys.length > 0 ? [] : [[path, old, next]]
  }
  return visit(before, after, [])
}
