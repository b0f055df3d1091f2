import { dig, isList, isRecord, leaves, textAt } from '../common/json.js'
import { memoized } from '../common/lists.js'
import type { Change, Plan } from './plan.js'

/** Whether the code sets the attribute at `path`. Undefined when the object's code is not at hand. */
export type IsSet = (change: Change, path: readonly (string | number)[]) => boolean | undefined

const LONGEST_VALUE = 300
/** A hex id, with or without a prefix; a UUID; an IAM id. Twelve digits are an account. */
const GENERATED_PART = /^(?!\d{12}$)(?:(?:[a-z]+-)*[0-9a-f]{8,}(?:-[0-9a-f]+)*|(?=.*\d)[A-Z0-9]{12,})$/
const SECRET_SUFFIX = /^arn:.*:secret:.*-(\w{6})$/
/** In any field: an id with a prefix, an IP address, a host named after one, a time. */
const GENERATED_WHOLE = /^[a-z]+-[0-9a-f]{8,}$|^\d+(\.\d+){3}$|^[a-z]+2?(-\d+){4}\.|^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/
/** A quick first test: eight characters in a row that are no account, an address or a time, a zone's id, or a secret's ARN. */
const MAY_HOLD_GENERATED = /(?<![^\W_])(?!\d{12}(?![^\W_]))[^\W_]{8}|\d[.-]\d+[.-]\d|-az\d|:secret:/
const ID_FIELD = /(^|_)(id|arn|url|uri|link|dns|dns_name|domain_name|endpoint)$/
/** These name what holds the object. Named after the object, a wide scope would read like a narrow one. */
const CONTAINER_FIELD = /^(subscription|tenant|org|organization|folder|project|account)_id$/
/** Without an object's code, only these are sure to be the cloud's choice. */
const ALWAYS_COMPUTED =
  /^(id|arn|unique_id|self_link|\w+_dns|dns_name|(availability_zone|association)_id|default_\w+_id|creat\w+_(at|date|time))$/

/** The values that the cloud generated here, each with a name that is the same in every location. */
export function ownValuesOf(plan: Plan, isSet: IsSet): Map<string, string> {
  const names = new Map<string, string>()
  const name = (value: unknown, text: string): void => {
    if (typeof value === 'string' && value !== '' && !names.has(value)) names.set(value, text)
  }
  for (const { values } of plan.dataReads.filter(({ type }) => /_(availability|compute)_zones$/.test(type))) {
    const [zones, zoneIds] = [dig(values, 'names'), dig(values, 'zone_ids')]
    if (isList(zones)) zones.forEach((zone, index) => name(zone, `zone ${index + 1}`))
    if (isList(zoneIds)) zoneIds.forEach((id, index) => name(id, `id of zone ${index + 1}`))
  }

  const found = plan.changes.flatMap((change) => computedParts(change, isSet))
  // An id turns up again in ARNs and in other objects, and is named after the object that it is the id of.
  const rank = ({ field, isWhole }: ComputedPart): number => (isWhole ? (field === 'id' ? 0 : 1) : 2)
  for (const { value, address, field, isWhole } of found.sort((left, right) => rank(left) - rank(right)))
    name(value, `${isWhole ? '' : 'part of '}${address}.${field}`)
  return names
}

interface ComputedPart {
  address: string
  field: string
  value: string
  isWhole: boolean
}

const generatedIn = memoized((field: string) => (ID_FIELD.test(field) ? MAY_HOLD_GENERATED : GENERATED_WHOLE))

function computedParts(change: Change, isSet: IsSet): ComputedPart[] {
  const { address, before } = change
  // Someone chose the id of what is imported.
  if (!isRecord(before) || change.importing) return []
  const isComputed = (field: string): boolean => !(isSet(change, [field]) ?? !ALWAYS_COMPUTED.test(field))
  const mayBeGenerated = (field: string): boolean => {
    const value = before[field]
    return typeof value === 'string' && generatedIn(field).test(value)
  }
  const candidates = Object.keys(before)
    .filter((field) => mayBeGenerated(field) && !CONTAINER_FIELD.test(field) && isComputed(field))
    .sort()
  if (candidates.length === 0) return []
  const allCandidates = candidates.map((field) => textAt(before, field)).join('\n')
  const isInCandidate = (leaf: unknown): leaf is string =>
    typeof leaf === 'string' && leaf.length > 1 && allCandidates.includes(leaf)
  // Without the code, a field such as `key_id` may only repeat the id.
  const isChosen = (field: string): boolean => isSet(change, [field]) ?? !(ID_FIELD.test(field) || isComputed(field))
  const chosen: string[] = []
  for (const field of Object.keys(before).sort()) {
    const words = leaves(before[field]).filter(isInCandidate)
    if (words.length > 0 && isChosen(field)) chosen.push(...words)
  }

  return candidates.flatMap((field) => {
    const value = textAt(before, field) ?? ''
    if (value.length > LONGEST_VALUE || chosen.includes(value)) return []
    const isOpaqueId =
      field === 'id' && isSet(change, [field]) === false && /^(?!\d{12}$)(?=.*\d)[^\W_]{8,}$/.test(value)
    const isWhole = isOpaqueId || field === 'availability_zone_id' || GENERATED_WHOLE.test(value)
    if (isWhole) return [{ address, field, value, isWhole }]
    if (!ID_FIELD.test(field)) return []
    // An id is often a chosen name, or holds one.
    const rest = chosen.filter((word) => value.includes(word)).reduce(withoutWord, value)
    // The earlier parts of a path name what holds the object, such as its subscription.
    const isContainer = (part: string): boolean => /^\/./.test(value.slice(value.lastIndexOf(part) + part.length))
    return rest
      .split(/[:/.,|_]/)
      .map((part) => part.replace(/^-+|-+$/g, ''))
      .filter((part) => GENERATED_PART.test(part) || part === SECRET_SUFFIX.exec(value)?.[1])
      .filter((part) => !isContainer(part))
      .map((part) => ({ address, field, value: part, isWhole: part === value }))
  })
}

function withoutWord(text: string, word: string): string {
  return text.replace(new RegExp(`(?<![^\\W_])${word.replace(/\W/g, '\\$&')}(?![^\\W_])`, 'g'), '/')
}
