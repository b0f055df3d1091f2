// What a fingerprint is made of, in a form that may be stored and shown. It lets a refusal say what differs.
import { createHmac } from 'node:crypto'
import * as z from 'zod'
import { asText, canonical, dig, digest, isEqual, isList, isRecord, keysOfAll, mapValues } from '../../common/json.js'
import { holdsSecret } from '../../secrets/classifier.js'
import { Secrets } from '../../secrets/secrets.js'
import { type FingerprintOptions, type Effect, effectsOf } from './fingerprint.js'
import type { Plan } from '../plan.js'
import { changingPart, NOT_YET_KNOWN, type Redacted, redactor } from '../redact.js'
import { isVolatile } from './volatile.js'

/**
 * By address: each value's path with the value after and before, or else one digest of all that. A value is its JSON,
 * or starts with `#` for a secret or `~` for one that is too long. A secret's digest is keyed, or is left out.
 */
export const partsSchema = z.record(z.string(), z.union([z.string(), z.record(z.string(), z.array(z.string()))]))
export type Parts = z.output<typeof partsSchema>

/** In place of a path: what is done to the object. */
export const ACTION = '!'
const UNKEYED = '#'
const LONGEST_SHOWN = 100
/** Beyond this, a plan's parts would cost more than they tell. */
const MOST_EFFECTS = 1000
/** A run number, a date or a role. No plan shows a hidden input, so any other text may be a secret. */
const HARMLESS_INPUT = /^"?([a-z0-9 .:_/+-]{1,24}|\d{4}-\d\d-\d\dT[\d:.]+Z|arn:[\w:/.@+=,-]+)"?$/

export interface PartsOptions extends FingerprintOptions {
  /** Keys the digests of secrets. */
  key?: string
  /** The parts never leave the process, so they keep every effect, and a digest of all that the fingerprint covers. */
  staysPrivate?: boolean
}

export function partsOfPlan(plan: Plan, secrets: Secrets, options: PartsOptions): Parts {
  const { volatile, root, key, staysPrivate } = options
  const [asIs, asShown] = [redactor(new Secrets(), false), redactor(secrets, false)]
  const textWithoutRoot = (value: unknown): string =>
    root.length > 1 ? canonical(value).replaceAll(root, '<checkout>') : canonical(value)
  // Without a key, the fingerprint still covers all but the known secrets themselves.
  const unkeyed = (shown: unknown): string => (staysPrivate ? `#${digest(textWithoutRoot(shown), 8)}` : UNKEYED)
  const textOf = (effect: Effect, value: unknown, shown: unknown): string => {
    if ((value ?? null) === null) return ''
    if (value === NOT_YET_KNOWN) return '?'
    const text = textWithoutRoot(value)
    const isInput = effect.what[0] === 'input'
    if (effect.mayBeSecret || !isEqual(value, shown) || (isInput && holdsSecret(effect.address, asText(value))))
      return key ? `#${createHmac('sha256', key).update(text).digest('hex').slice(0, 8)}` : unkeyed(shown)
    const isShown = text.length <= LONGEST_SHOWN && (!isInput || HARMLESS_INPUT.test(text))
    return isShown ? text : `~${digest(text, 6)}`
  }
  const valuesOf = (effect: Effect): Record<string, string[]> => {
    const values: Record<string, string[]> = { [ACTION]: [secrets.scrub(actionOf(effect))] }
    const visit = (real: Redacted, shown: Redacted, path: string[]): void => {
      const { before, after } = real
      if ((!effect.isRebuilt && isEqual(before, after)) || isVolatile(volatile, effect.address, path)) return
      const sides = [before, after, shown.before, shown.after].filter((side) => (side ?? null) !== null)
      if (sides.every(isRecord) || sides.every(isList)) {
        const at = (pair: Redacted, name: string): Redacted => ({
          before: dig(pair.before, name),
          after: dig(pair.after, name),
        })
        for (const name of keysOfAll(sides)) visit(at(real, name), at(shown, name), [...path, name])
        return
      }
      const texts = [textOf(effect, after, shown.after), textOf(effect, before, shown.before)]
      if (texts[1] || texts[0] !== '?') values[secrets.scrub(path.join('.'))] = texts[1] ? texts : texts.slice(0, 1)
    }
    const transition = effect.isRebuilt ? effect.transition : changingPart(effect.transition)
    const { before, after, afterUnknown } = transition
    visit(asIs({ before, after, afterUnknown }), asShown(transition), [])
    return values
  }

  const all = effectsOf(plan, options)
  const effects =
    staysPrivate || all.length <= MOST_EFFECTS
      ? all
      : all.filter(({ what }) => what[0] === 'input' || what[0] === 'download')
  const parts: Parts = {}
  for (const effect of effects) {
    const values = valuesOf(effect)
    if (effect.isPlainUpdate && Object.keys(values).length === 1) continue
    // A deposed object shares its address with the current one.
    let address = secrets.scrub(effect.address)
    while (Object.hasOwn(parts, address)) address += ' '
    parts[address] = values
  }
  return parts
}

const actionOf = ({ what }: Effect): string =>
  what
    .flatMap((part) => (isRecord(part) ? digest(part, 6) : (part ?? [])))
    .map(asText)
    .join(' ')

/** Names the addresses alone. Inputs and downloads stay whole, since they are few and are the usual cause. */
export function coarse(parts: Parts): Parts {
  return mapValues(parts, (values) =>
    typeof values === 'string' || /^(input|download)/.test(values[ACTION]?.[0] ?? '') ? values : digest(values, 6),
  )
}

export interface PartDifference {
  address: string
  /**
   * `action`: what is done to the object differs, or only one plan has it. `before`: the object itself has changed.
   * `unnamed`: only a digest of the object's change was kept. `unkeyed`: nothing was kept of a value that may be secret.
   */
  kind: 'action' | 'download' | 'before' | 'after' | 'unnamed' | 'unkeyed'
  path: string
  /** Empty for what is not set. */
  was: string
  now: string
}

/** The values that cannot be compared, and so may differ unseen. */
export function unkeyedIn(parts: Parts): PartDifference[] {
  return Object.entries(parts).flatMap(([address, values]) =>
    Object.entries(typeof values === 'string' ? {} : values)
      .filter(([, [after]]) => after === UNKEYED)
      .map(([path]): PartDifference => ({ address, kind: 'unkeyed', path, was: UNKEYED, now: UNKEYED })),
  )
}

export function differencesBetween(reviewed: Parts, fresh: Parts): PartDifference[] {
  return keysOfAll([reviewed, fresh]).flatMap((address): PartDifference[] => {
    const [old, next] = [reviewed, fresh].map((parts) => (Object.hasOwn(parts, address) ? parts[address] : {}))
    if (typeof old !== 'object' || typeof next !== 'object') {
      const [was = '', now = ''] = [old, next].map((side) => (typeof side === 'string' ? side : digest(side, 6)))
      return was === now ? [] : [{ address, kind: 'unnamed', path: '', was: '', now: '' }]
    }
    const [was = '', now = ''] = [old, next].map((values) => values[ACTION]?.[0])
    // An update that only one plan has is best told by its attributes.
    if (was !== now && `${was}${now}` !== 'update') {
      const isDownload = `${was}${now}`.startsWith('download')
      const [from = '', to = ''] = [was, now].map((text) => text.replace(/^download /, ''))
      return [{ address, kind: isDownload ? 'download' : 'action', path: '', was: from, now: to }]
    }
    const paths = keysOfAll([old, next]).filter((path) => path !== ACTION)
    return paths.flatMap((path): PartDifference[] => {
      const [[oldAfter = '', oldBefore = ''] = [], [after = '', before = ''] = []] = [old[path], next[path]]
      // A value that only one plan changes says nothing of what it was in the other.
      if (oldBefore !== before && old[path] && next[path])
        return [{ address, kind: 'before', path, was: oldBefore, now: before }]
      if (oldAfter === after && oldBefore === before) return []
      return [{ address, kind: 'after', path, was: old[path] ? oldAfter : before, now: next[path] ? after : oldBefore }]
    })
  })
}
