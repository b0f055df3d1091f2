// The differences of one object, as short phrases.
import { asText, type Fields, isList, type Path } from '../../common/json.js'
import { NAMING_FIELD } from '../../plan/align.js'
import { type Difference, isEmptyValue, type ItemDifference, type ValueDifference } from '../../plan/difference.js'
import { NOT_YET_KNOWN } from '../../plan/redact.js'
import { type Phrase, phrase } from '../../results/edit.js'
import { isOnlyStandIn } from '../plans/shared-plans.js'
import { pathText, valueText } from '../plans/difference-text.js'
import { portsText, trafficOf } from './traffic.js'

const LONGEST_VALUE = 80
const MOST_SETTINGS = 3
const TAGS = /^(?:(tag)s(?:_all)?|(?:\w+_)?(label)s)$/
/** Among a new object's arguments these are read first, because they say who may do what, and where. */
const GRANTS = /role|scope|member|principal|policy|actions?$|cidr|acl$|public/

export interface DetailContext {
  /** A text as every location with this plan has it. */
  shared: (text: string) => string
  isVolatile: (path: Path) => boolean
  /** Collects the values that were too long to show. */
  unshown?: string[]
}

/** Where in an object a difference is: its whole path, how to name that, and which rule of a firewall it is. */
interface Position {
  path: Path
  name: string
  rule?: string
}

const isTag = ({ path }: Difference): boolean => path.length === 2 && TAGS.test(String(path[0]))
const isEffectiveTag = (one: Difference): boolean => isTag(one) && /_all$|^effective_/.test(String(one.path[0]))
const isUnknown = (difference: Difference): boolean => 'after' in difference && difference.after === NOT_YET_KNOWN

/** Undefined for a text too long for the first screen. */
function ifShort(text: string, { shared, unshown }: DetailContext): string | undefined {
  if (text.length <= 4 * LONGEST_VALUE && shared(text).length <= LONGEST_VALUE) return text
  unshown?.push(text)
  return undefined
}

/** What someone wrote comes before what follows from it, and tags come last. */
export function changeDetails(found: Difference[], context: DetailContext): Phrase[] {
  const rank = (difference: Difference): number => (isTag(difference) ? 2 : Number(isUnknown(difference)))
  // Where a tag is in the object's own list and in the one with the provider's defaults, the second is what counts.
  const effective = new Set(found.filter(isEffectiveTag).map(({ path }) => path[1]))
  const inOrder = found
    .filter((one) => !isTag(one) || isEffectiveTag(one) || !effective.has(one.path[1]))
    .sort((left, right) => rank(left) - rank(right))
  return detailsAt({ path: [], name: '' }, inOrder, context)
}

function detailsAt(outer: Position, found: Difference[], context: DetailContext): Phrase[] {
  return found.flatMap((difference) => {
    const own = pathText(difference.path)
    const name = outer.name && !own.startsWith('[') ? `${outer.name}.${own}` : outer.name + own
    const position = { ...outer, path: [...outer.path, ...difference.path], name }
    if (context.isVolatile(position.path)) return [phrase`${name}, which is volatile`]
    return 'inner' in difference
      ? itemDetails(position, difference, context)
      : [valueDetail(position, difference, context)]
  })
}

function valueDetail(
  { path, name, rule }: Position,
  { before, after }: ValueDifference,
  context: DetailContext,
): Phrase {
  const [, tag, label] = (path.length === 2 && TAGS.exec(String(path[0]))) || []
  const [prefix, subject] = (tag ?? label) ? [`the ${tag ?? label} `, String(path[1])] : ['', name]
  const say = ([first = '', ...rest]: Phrase): Phrase => [prefix, subject, (rule ? ` (${rule})` : '') + first, ...rest]
  if (after === NOT_YET_KNOWN) return say(phrase` computed at the apply`)
  if (isList(before) && isList(after) && before.length + after.length > 2) {
    const [old, next] = [new Set(before.map(valueText)), new Set(after.map(valueText))]
    const only = (side: Set<string>, other: Set<string>): string | undefined =>
      ifShort(
        [...side]
          .filter((item) => !other.has(item))
          .sort((left, right) => (context.shared(left) < context.shared(right) ? -1 : 1))
          .join(', '),
        context,
      )
    const [gained, lost] = [only(next, old), only(old, next)]
    if (gained && lost) return say(phrase` now with ${gained} in place of ${lost}`)
    if (gained && lost === '') return say(phrase` now with ${gained}`)
    if (lost && gained === '') return say(phrase` now without ${lost}`)
  }
  const [old, next] = withoutSharedStart(valueText(before), valueText(after)).map((text) => ifShort(text, context))
  if (after === null) return say(old ? phrase` = ${old} removed` : phrase` removed`)
  if (next && old && before !== null && old !== next) return say(phrase` ${old} → ${next}`)
  return say(next && old !== next ? (before === null ? phrase` = ${next}` : phrase` → ${next}`) : phrase` changed`)
}

/** Two long paths that differ only in their last part, such as two versions of an image, by that part. */
function withoutSharedStart(old: string, next: string): string[] {
  const start = old.slice(0, old.lastIndexOf('/') + 1)
  const isShared = start.startsWith('"') && next.lastIndexOf('/') + 1 === start.length && next.startsWith(start)
  return [old, next].map((text) =>
    isShared && old.length > LONGEST_VALUE / 2 ? `"…/${text.slice(start.length)}` : text,
  )
}

function itemDetails(position: Position, item: ItemDifference, context: DetailContext): Phrase[] {
  const { from, to, identity, inner } = item
  const { name } = position
  if (item.isMoved) return [phrase`${name} reordered`]
  const fields = { ...Object.fromEntries(identity), ...fieldsOf(inner, to === undefined ? 'before' : 'after') }
  const label = Object.entries(fields).find(([key, value]) => NAMING_FIELD.test(key) && typeof value === 'string')
  const named = label && ifShort(valueText(label[1]), context)
  if (from !== undefined && to !== undefined) {
    const isNameKept = named && identity.some(([key]) => key === label[0])
    const rule = portsText(Object.fromEntries(identity)) && portsText(fields)
    return detailsAt(
      { path: [...position.path, to], name: isNameKept ? `${name}[${named}]` : name, rule },
      inner,
      context,
    )
  }
  const whole = ifShort(valueText(fields), context) ?? named
  const actions = 'Effect' in fields && 'Action' in fields ? ifShort(valueText(fields.Action), context) : undefined
  const brief = actions ? phrase`${asText(fields.Effect)} for ${actions}` : phrase`an item`
  const [first, ...rest] = trafficOf(name, fields) ?? (whole ? phrase`${whole}` : brief)
  return [['', name, ` now ${to === undefined ? 'without' : 'with'} ${first}`, ...rest]]
}

/** One side of the differences, as an object again. Only its blocks and its plain attributes are in it. */
function fieldsOf(found: Difference[], side: 'before' | 'after'): Fields {
  const fields = new Map<string, unknown>()
  for (const difference of found) {
    const key = pathText(difference.path)
    const items = fields.get(key)
    if (!('inner' in difference)) fields.set(key, difference[side])
    else if (isList(items)) items.push(fieldsOf(difference.inner, side))
    else fields.set(key, [fieldsOf(difference.inner, side)])
  }
  return Object.fromEntries(fields)
}

/** The firewall rules that an object which comes or goes is, or holds. */
export function rulesIn(type: string, found: Difference[], side: 'before' | 'after'): Phrase[] {
  const own = trafficOf(type, fieldsOf(found, side))
  if (own) return [own]
  return found.flatMap((item) => {
    const rule = 'inner' in item && trafficOf(pathText(item.path), fieldsOf(item.inner, side))
    return rule ? [rule] : []
  })
}

/** A few of the texts that a new object is given. */
export function settingsIn(found: Difference[], context: DetailContext, onlyGrants: boolean): Phrase[] {
  const grants = ({ path }: Difference): number => Number(GRANTS.test(String(path[0])))
  return (
    found
      .filter((difference): difference is ValueDifference => 'after' in difference && difference.path.length === 1)
      .filter(
        ({ after }) => (typeof after === 'string' || isList(after)) && !isEmptyValue(after) && after !== NOT_YET_KNOWN,
      )
      .filter((difference) => !onlyGrants || grants(difference) > 0)
      .filter(({ path, after }) => !context.isVolatile(path) && ifShort(valueText(after), context))
      // Its own region or account, and nothing else, is no news.
      .filter(({ after }) => !isOnlyStandIn(context.shared(valueText(after))))
      .sort((left, right) => grants(right) - grants(left))
      .slice(0, MOST_SETTINGS)
      .map(({ path, after }) => phrase`${pathText(path)} = ${valueText(after)}`)
  )
}
