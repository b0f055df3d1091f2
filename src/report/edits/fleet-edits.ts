// The edits of many locations as a few lines.
import { holdsData } from '../../clouds/index.js'
import { groupBy, groupsOf, ids, sum, unique } from '../../common/lists.js'
import { code, listOf, plural } from '../../common/words.js'
import { COUNTED, VERBS } from '../../plan/counts.js'
import { bareEdit, type Edit, mapEdit, mapPhrase, objectsIn, type Phrase } from '../../results/edit.js'
import type { Summary } from '../../results/result.js'
import { withOwnWords } from '../plans/shared-plans.js'
import { condensed, isBulk, isGrave, readingOrder, withDetailsOf } from './condense.js'

const MOST_TYPES = 12
/** Every type that is destroyed is named, up to this many. */
const MOST_TYPES_LOST = 40
/** An edit with more values than this across the locations is given by its attributes alone. */
const MOST_VARIANTS = 3

/** An edit, and exactly the locations that make it. */
export interface FleetEdit {
  edit: Edit
  locations: Summary[]
}

/** An earlier release stored only a location's first addresses, and a very large record has only the counts. */
function editsOf({ edits, changes, counts }: Summary): Edit[] {
  if (edits) return edits
  return COUNTED.flatMap((key) => {
    const [verb, count] = [VERBS[key], counts[key] ?? 0]
    const named = changes?.first.filter((change) => change.verb === verb) ?? []
    const edit = (address: string, objects = 1): Edit => ({ ...bareEdit(verb, address, '', objects), isMixed: true })
    return named.length >= count ? named.map(({ address }) => edit(address)) : [edit('', count)]
  })
}

/** In reading order, and about `most` of them where merging can achieve that. */
export function fleetEdits(locations: readonly Summary[], most: number): FleetEdit[] {
  // The first release stored only counts, which the table shows.
  if (!locations.some(({ edits, changes }) => edits ?? changes)) return []
  const byPlan = groupsOf(locations, (location) => (location.edits && location.planKey) ?? location)
  const plans = groupsOf(byPlan, ([first]) => first.edits ?? first).map((groups) => groups.flat() as (typeof groups)[0])
  const found = plans.flatMap((members) => {
    // Two deposed objects can have one address, and the number keeps their edits apart.
    const repeats = groupBy(editsOf(members[0]), ({ unshown, ...shown }) => JSON.stringify(shown))
    return [...repeats].flatMap(([text, edits]) => edits.map((edit, index) => ({ edit, members, text: text + index })))
  })
  // A region that the code names may happen to be a location's own. It still equals the others' value.
  const texts = new Set(found.map(({ text }) => withOwnWords(text, [])))
  const equal = groupBy(found, ({ text, members }) => {
    const inOwnWords = withOwnWords(text, members, false)
    return texts.has(inOwnWords) ? inOwnWords : withOwnWords(text, [])
  })
  const shared = [...equal].map(([key, group]) => {
    const { edit } = group.find(({ text }) => withOwnWords(text, []) === key) ?? group[0]
    const differs = group.some((other) => other.edit.unshown !== edit.unshown)
    return { edit: differs ? { ...edit, isMixed: true } : edit, locations: group.flatMap(({ members }) => members) }
  })

  const byLocations = groupsOf(withRareDetailsFirst(withoutManyVariants(shared)), (one) =>
    ids(one.locations).sort().join('\n'),
  )
  const condensedTo = (limit: number): FleetEdit[] =>
    byLocations.flatMap((group) =>
      condensed(
        group.map(({ edit }) => edit),
        limit,
      ).map((edit) => ({ edit, locations: group[0].locations })),
    )
  let [limit, lines] = [most, condensedTo(most)]
  while (lines.length > most && limit > 2 && byLocations.length < most) lines = condensedTo(--limit)
  return lines.sort(
    (left, right) => readingOrder(left.edit, right.edit) || left.locations.length - right.locations.length,
  )
}

/** So that what one object or one location has more than the others is read first. */
function withRareDetailsFirst(all: FleetEdit[]): FleetEdit[] {
  const uses = new Map<string, number>()
  const usesOf = (detail: Phrase): number => uses.get(detail.join()) ?? 0
  for (const { edit, locations } of all)
    for (const detail of edit.details) uses.set(detail.join(), usesOf(detail) + objectsIn(edit) * locations.length)
  return all.map(({ edit, locations }) => {
    const details = edit.details.toSorted(
      (left, right) => Number(left.length === 1) - Number(right.length === 1) || usesOf(left) - usesOf(right),
    )
    return { edit: edit.verb === 'change' ? { ...edit, details } : edit, locations }
  })
}

/** A value that nearly every location has its own of, such as an address range, would take a line for each. */
function withoutManyVariants(all: FleetEdit[]): FleetEdit[] {
  const keyOf = ({ edit: { verb, address, types, details, isMinor } }: FleetEdit): string =>
    JSON.stringify([verb, address, types, isMinor, verb === 'add' || details.map((detail) => detail[1])])
  return groupsOf(all, keyOf).flatMap(([first, ...others]) => {
    const locations = [first, ...others].flatMap((variant) => variant.locations)
    if (others.length < MOST_VARIANTS || unique(locations).length < locations.length) return [first, ...others]
    return { edit: withDetailsOf([first.edit, ...others.map(({ edit }) => edit)]), locations }
  })
}

const inPast = (verb: string): string => (verb === 'forget' ? 'forgot' : verb.replace(/e?$/, 'ed'))
const sentenceOf = (phrases: Phrase[]): string => phrases.map((one) => mapPhrase(one, code).join('')).join('; ')

export interface Wording {
  isDone: boolean
  /** Its locations in words, or nothing. */
  where: string
  emphasis: (verb: string) => string
}

/** One line. */
export function editText({ edit: stored, locations }: FleetEdit, { isDone, where, emphasis }: Wording): string {
  const edit = mapEdit(stored, (text) => withOwnWords(text, locations, false))
  const { address, details, reasons, settings = [], isMixed, isMinor } = edit
  const objects = objectsIn(edit)
  const what = sentenceOf([...details, ...settings])
  const why = reasons.length > 0 ? ` (${sentenceOf(reasons)})` : ''
  const many = `${plural(objects, 'object')}${address && ` of ${code(address)}`}`
  const [within, atEnd] = where ? [` in ${where}`, `, in ${where}`] : ['', '']
  if (edit.verb === 'change' && isBulk(edit) && what)
    return `${many} only ${isDone ? 'got' : 'get'} ${what}${why}${atEnd}`
  if (edit.verb === 'output')
    return `${plural(objects, 'output')} ${isDone ? 'changed' : objects > 1 ? 'change' : 'changes'}${address && `: ${code(address)}`}${what && `: ${what}`}${atEnd}`

  const plain = isDone ? inPast(edit.verb) : edit.verb
  const verb = isMinor ? plain : emphasis(plain)
  if (objects === 1 && address)
    return `${verb} ${code(address)}${what && `: ${what}`}${isMixed && what ? ' (the values differ by location)' : ''}${why}${atEnd}`
  const parts = [typesText(edit), what && `${isMixed ? 'among them' : 'each with'} ${what}`].filter(Boolean)
  return `${verb} ${many}${within}${why}${parts.length > 0 ? `: ${parts.join('; ')}` : ''}`
}

/** What holds data comes first, then the most frequent. */
function typesText(edit: Edit): string {
  const types = edit.types
    .filter(([type]) => type !== '' && !edit.address.includes(`${type}.`))
    .sort(([left, many], [right, more]) => Number(holdsData(right)) - Number(holdsData(left)) || more - many)
  const most = isGrave(edit) ? MOST_TYPES_LOST : MOST_TYPES
  const named = types.slice(0, most).map(([type, count]) => `${count} ${code(type)}`)
  const others = sum(types.slice(most).map(([, count]) => count))
  return listOf([...named, ...(others > 0 ? [plural(others, 'other')] : [])])
}
