// Merges edits until a reader can take them in. Nothing is dropped: a merged edit counts all of its objects.
import { holdsData } from '../../clouds/index.js'
import { digest, isEqual } from '../../common/json.js'
import { groupBy, sum, uniqueBy } from '../../common/lists.js'
import { withoutInstanceKeys } from '../../plan/plan.js'
import { type Edit, objectsIn, type Phrase } from '../../results/edit.js'
import { rankOf } from '../../results/result.js'

const MOST_DETAILS = 3
const MOST_SUBJECTS = 8
const MOST_KEPT_APART = 30
const AND_MORE: Phrase = ['more']
/** A module call, a resource, or the key of an instance. */
const ADDRESS_PART = /(?:^|\.)[^.[]+\.[^.[]+|\[(?:"(?:[^"\\]|\\.)*"|\d+)\]/g

type Group = [Edit, ...Edit[]]

const distinct = (phrases: Phrase[]): Phrase[] => uniqueBy(phrases, (one) => one.join('\n'))
const subjectsOf = (phrases: Phrase[]): Phrase[] => distinct(phrases.map((one) => one.slice(0, 2)))
const isUpdate = ({ verb }: Edit): boolean => verb === 'change' || verb === 'replace'

/** The same change to many objects, such as a default tag. */
export const isBulk = (edit: Edit): boolean => isUpdate(edit) && !edit.isMixed && objectsIn(edit) > 1
export const isGrave = ({ verb, isMinor }: Edit): boolean => !isMinor && ['destroy', 'replace', 'forget'].includes(verb)

/** The first few whole, and the others by their subject. */
export function briefly(phrases: Phrase[], whole = MOST_DETAILS): Phrase[] {
  const all = phrases.length > 1 ? distinct(phrases) : phrases
  if (all.length <= MOST_DETAILS) return all
  const brief = [...all.slice(0, whole), ...subjectsOf(all.slice(whole)).filter(({ length }) => length > 1)]
  return brief.length > MOST_SUBJECTS || all.some(({ length }) => length === 1)
    ? [...brief.slice(0, MOST_SUBJECTS), AND_MORE]
    : brief
}

/** Edits with equal keys are merged, if `when` agrees. An edit with no key stays as it is. */
interface Merge {
  keyOf: (edit: Edit) => string | boolean | undefined
  when?: (objects: number, edits: number) => boolean
}

const byDetails = (edit: Edit): string | false =>
  isUpdate(edit) && !edit.isMixed && JSON.stringify([edit.details, edit.reasons])
const bySubjects = (edit: Edit): string | false =>
  isUpdate(edit) && !isBulk(edit) && JSON.stringify(subjectsOf(edit.details))
const byModule = ({ address }: Edit): string | undefined => address.match(ADDRESS_PART)?.[0]

/** Updates are merged by what they change and never by module, or the one that matters would hide among the others. */
const ALWAYS: Merge[] = [
  { keyOf: byDetails, when: (objects) => objects > 2 },
  { keyOf: bySubjects, when: (objects) => objects > 3 },
  { keyOf: (edit) => !isUpdate(edit) && withoutInstanceKeys(edit.address), when: (objects) => objects > 2 },
  { keyOf: (edit) => !isUpdate(edit) && byModule(edit), when: (objects) => objects > 6 },
  { keyOf: (edit) => !isUpdate(edit), when: (objects, edits) => objects > 20 && edits > 4 },
  { keyOf: ({ verb, isMinor }) => verb === 'output' || isMinor },
]

/** Tried in this order while there are too many. */
const IF_NEEDED: Merge[] = [
  { keyOf: bySubjects },
  { keyOf: (edit) => !isUpdate(edit) && byModule(edit) },
  { keyOf: (edit) => !isBulk(edit) && !isGrave(edit) },
  { keyOf: (edit) => !isBulk(edit) },
  { keyOf: () => true },
]

/** The edits of one plan in reading order: at most `most`, or else one for each verb. */
export function condensed(edits: Edit[], most: number): Edit[] {
  let list = edits
  for (const merge of ALWAYS) list = mergedBy(list, merge, Infinity)
  for (const merge of IF_NEEDED)
    if (list.length > most) list = mergedBy(list.toSorted(readingOrder), merge, list.length - most)
  return list.toSorted(readingOrder)
}

/** The same change to very many objects is stored once. Fewer are kept apart, to be compared across locations. */
export function withBulkMerged(edits: Edit[]): Edit[] {
  return mergedBy(edits, { keyOf: byDetails, when: (objects) => objects > MOST_KEPT_APART }, Infinity)
}

/** Makes the list shorter by at most `excess`, starting at its end. */
function mergedBy(edits: Edit[], { keyOf, when = () => true }: Merge, excess: number): Edit[] {
  const groups = groupBy(edits, (edit) => {
    const key = keyOf(edit)
    return key ? `${edit.verb} ${edit.isMinor} ${key}` : edit
  })
  let left = excess
  return [...groups.values()]
    .reverse()
    .map((group) => {
      const [first, ...others] = group.slice(-1 - left)
      if (!first || others.length === 0 || !when(sum(group.map(objectsIn)), group.length)) return group
      left -= others.length
      return [...group.slice(0, -1 - others.length), merged([first, ...others])]
    })
    .reverse()
    .flat()
}

function merged(group: Group): Edit {
  const types = groupBy(
    group.flatMap((edit) => edit.types),
    ([type]) => type,
  )
  return {
    ...withDetailsOf(group),
    unshown: group.some(({ unshown }) => unshown)
      ? digest(
          group.map(({ unshown }) => unshown),
          8,
        )
      : undefined,
    address: commonAddress(group.map(({ address }) => address)),
    types: [...types].map(([type, counts]) => [type, sum(counts.map(([, count]) => count))]),
  }
}

/** The first edit, with the details and reasons of all. */
export function withDetailsOf(group: Group): Edit {
  const [first] = group
  const isAlike = (phrasesOf: (edit: Edit) => Phrase[]): boolean =>
    group.every((edit) => isEqual(phrasesOf(edit), phrasesOf(first)))
  const isMixed = group.some((edit) => edit.isMixed) || !isAlike(({ details }) => details)
  return {
    ...first,
    details: isMixed
      ? briefly(
          group.flatMap(({ details }) => details),
          isUpdate(first) || first.verb === 'output' ? 0 : MOST_DETAILS,
        )
      : first.details,
    reasons: isAlike(({ reasons }) => reasons) ? first.reasons : briefly(group.flatMap(({ reasons }) => reasons)),
    settings: undefined,
    isMixed: isMixed || undefined,
  }
}

function commonAddress(addresses: string[]): string {
  const parts = addresses[0]?.match(ADDRESS_PART) ?? []
  const starts = parts.map((_, index) => parts.slice(0, index + 1).join(''))
  const holds = (start: string, address: string): boolean =>
    address.startsWith(start) && '.['.includes(address.charAt(start.length))
  return starts.findLast((start) => addresses.every((address) => holds(start, address))) ?? ''
}

/** What is lost, then the rare edit, and the bulk one near the end. */
export function readingOrder(left: Edit, right: Edit): number {
  const tier = (edit: Edit): number => {
    if (edit.isMinor) return 6
    if (isGrave(edit)) return edit.types.some(([type]) => holdsData(type)) ? 0 : 1 + Number(edit.verb !== 'destroy')
    return edit.verb === 'output' ? 5 : isBulk(edit) ? 4 : 3
  }
  return tier(left) - tier(right) || objectsIn(left) - objectsIn(right) || rankOf(left) - rankOf(right)
}
