import { createHash, createHmac } from 'node:crypto'
import { matchesGlob } from '../common/glob.js'
import { canonical, digest, isEqual, isList, isRecord } from '../common/json.js'
import { doesSomething, type Plan, type Transition } from './plan.js'
import { type Redacted, redactor } from './redact.js'
import { Secrets } from './secrets.js'

export interface FingerprintOptions {
  /** Attribute paths to leave out. */
  volatile: string[]
  /** The checkout's path, which differs between runners. */
  root: string
}

export interface Fingerprint {
  holdsSecrets: boolean
  /** `lineage` is the state's, once it has resources. Without it secrets are left out: a bare digest could be guessed. */
  value: (lineage?: string) => string
}

export function fingerprintOf(plan: Plan, secrets: Secrets, options: FingerprintOptions): Fingerprint {
  const [redact, keep] = [redactor(secrets, false), redactor(new Secrets(), false)]
  const withSecrets = ({ before, after, afterUnknown }: Transition): Redacted => keep({ before, after, afterUnknown })
  const [hidden, whole]: [string[], string[]] = [[], []]
  const hash = (entry: unknown): string => {
    const text = canonical(entry)
    return createHash('sha256')
      .update(options.root.length > 1 ? text.replaceAll(options.root, '<checkout>') : text)
      .digest('base64')
  }
  const record = (address: string, what: unknown[], transition: Transition, isPlainUpdate: boolean): void => {
    const shown = changesIn(withSecrets(transition), address, options.volatile)
    if (shown.length === 0 && isPlainUpdate && options.volatile.length > 0) return
    const redacted = redact(transition)
    const scrubbed = JSON.stringify(redacted).includes('(sensitive value)')
      ? changesIn(redacted, address, options.volatile)
      : shown
    whole.push(hash([address, what, shown]))
    hidden.push(scrubbed === shown ? (whole.at(-1) as string) : hash([address, what, scrubbed]))
  }

  for (const change of plan.changes.filter(doesSomething)) {
    const { address, actions, deposed, movedFrom, importing } = change
    record(
      address,
      [actions, deposed, movedFrom, importing],
      change,
      change.kind === 'update' && !movedFrom && !importing,
    )
  }
  for (const output of plan.outputs.filter(({ isChanged }) => isChanged)) {
    record(`output.${output.name}`, [output.actions], output, output.actions.join() === 'update')
  }
  for (const { config_values: after, config_sensitive: afterSensitive, ...invocation } of plan.invocations) {
    record('action', [invocation], { before: null, after, afterSensitive }, false)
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

/** The fingerprint of a plan that does nothing. */
export const NO_CHANGES = digest([])

/** The attributes that differ, with their values. An update's other attributes drift without mattering. */
function changesIn({ before, after }: Redacted, address: string, volatile: string[]): unknown[] {
  const found: unknown[] = []
  const isVolatile = (path: string[]): boolean => {
    // The AWS provider repeats every tag in `tags_all`.
    const text = path.join('.').replace(/^tags_all\b/, 'tags')
    const names = [text, path.join('.'), [address, text].filter(Boolean).join('.')]
    return volatile.some((glob) =>
      names.some((name) => matchesGlob(glob.replace(/\["?([^"\]]*)"?\]$/, '.$1'), name) || matchesGlob(glob, name)),
    )
  }
  const visit = (old: unknown, next: unknown, path: string[]): void => {
    if (isEqual(old, next) || (volatile.length > 0 && isVolatile(path))) return
    const isWalkable = (test: (value: unknown) => boolean): boolean =>
      volatile.length > 0 ? [old, next].every((side) => (side ?? null) === null || test(side)) : test(old) && test(next)
    const sides = [old, next].map((side) =>
      typeof side === 'object' && side !== null ? (side as Record<string, unknown>) : {},
    )
    const keys = [...new Set(sides.flatMap((side) => Object.keys(side)))].sort()
    if (keys.length === 0 || !(isWalkable(isRecord) || isWalkable(isList))) return void found.push([path, old, next])
    const count = found.length
    for (const key of keys) visit(sides[0]?.[key], sides[1]?.[key], [...path, key])
    // A key that holds null and a key that is absent differ, though their values read alike.
    if (found.length === count && volatile.length === 0) found.push([path, old, next])
  }
  visit(before, after, [])
  return found
}
