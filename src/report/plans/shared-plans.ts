import { digest } from '../../common/json.js'
import { cached, groupBy, groupsOf, unique } from '../../common/lists.js'
import type { Summary } from '../../results/result.js'
import { replaceRegion, replaceWord, SPELLINGS } from './spellings.js'

/** Private-use characters stand in for a location's own words, so that no plan text can be mistaken for one. */
const STAND_INS = new Map([
  ['region', '\ue000'],
  ['account_id', '\ue001'],
  ['account', '\ue002'],
  ...SPELLINGS.slice(1).map((name, index) => [name, String.fromCharCode(0xe005 + index)] as const),
])

/** These enclose the name of a value that the cloud made up, or that is volatile. */
const [OPEN, CLOSE] = ['\ue003', '\ue004']
const NAMED_VALUE = /\ue003([^\ue004\n]*)\ue004/g
/** Starts the name of a volatile value. The rest of the name only tells such values apart. */
export const VOLATILE = 'volatile '
/** Each one makes the record larger. Those beyond are shown by name. */
const MOST_VALUES_KEPT = 500

const escaped = (text: string): string =>
  text.replace(/[\ue000-\ue009]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`)

export const isOnlyStandIn = (quoted: string): boolean => /^"[\ue000-\ue009]"$/.test(quoted)

export interface Shareable extends Pick<Summary, 'planKey' | 'ownWords' | 'ownValues'> {
  planText: string
  /** Sets the same aside in a further text about this plan. */
  share: (text: string) => string
}

/** Sets a location's own region, account and `values` aside. Every other difference gives another key. */
export function shareable(
  text: string,
  words: Record<string, string | undefined>,
  values: ReadonlyMap<string, string> = new Map(),
): Shareable {
  const replaceValues = wordReplacer([...values.keys()])
  const [names, uses] = [new Map<string, string>(), new Map<string, number>()]
  const nameOf = (value: string): string => {
    // An address can have a zone as its key.
    const name = replaceValues(escaped(values.get(value) ?? ''), (inner) => `<${values.get(inner)}>`)
    const count = (uses.get(name) ?? 0) + 1
    uses.set(name, count)
    return OPEN + (count > 1 ? `${name} (${count})` : name) + CLOSE
  }
  const ownWords: Record<string, string> = {}
  const standIn = (found: string, name: string): string =>
    (ownWords[name] ??= found) === found ? (STAND_INS.get(name) ?? found) : found

  const share = (plain: string): string => {
    let shared = escaped(plain)
    if (values.size > 0) shared = replaceValues(shared, (value) => cached(names, value, () => nameOf(value)))
    if (words.region) shared = replaceRegion(shared, words.region, standIn)
    for (const name of ['account_id', 'account']) {
      if (words[name]) shared = replaceWord(shared, words[name], (found) => standIn(found, name))
    }
    return shared
  }
  const planText = share(text)
  const ownValues = names.size > 0 ? [...names.keys()].slice(0, MOST_VALUES_KEPT) : undefined
  // A short key would let an author search for two plans that pass as one.
  return { planKey: digest(planText), ownWords, ownValues, planText, share }
}

/** Finds any of thousands of words in one pass, the longest first, and never inside another word. */
function wordReplacer(words: string[]): (text: string, replacement: (word: string) => string) => string {
  const known = new Set(words)
  const lengths = new Map(
    [...groupBy(words, (word) => /^[^\W_]*/.exec(word)?.[0])].map(([head, group]) => [
      head,
      unique(group.map(({ length }) => length)).sort((left, right) => right - left),
    ]),
  )
  return (text, replacement) => {
    let [result, copiedTo] = ['', 0]
    for (const { 0: head, index } of text.matchAll(/[^\W_]+/g)) {
      const fits = (length: number): boolean =>
        known.has(text.slice(index, index + length)) && !/[^\W_]/.test(text.charAt(index + length))
      const length = index < copiedTo ? undefined : lengths.get(head)?.find(fits)
      if (length === undefined) continue
      result += text.slice(copiedTo, index) + replacement(text.slice(index, index + length))
      copiedTo = index + length
    }
    return result + text.slice(copiedTo)
  }
}

/** Writes in what all of the locations have in common, and names the rest. Values fit only the plan's own text. */
export function withOwnWords(text: string, locations: readonly Summary[], isPlanText = true): string {
  const common = (valueOf: (location: Summary) => string | undefined): string | undefined => {
    const value = locations[0] && valueOf(locations[0])
    return locations.every((location) => valueOf(location) === value) ? value : undefined
  }
  const hasValues = isPlanText && locations.every(({ planKey }) => planKey === locations[0]?.planKey)
  const filled = new Map<string, string>()
  const withValues = text.replace(NAMED_VALUE, (_, name: string) =>
    cached(filled, name, () => {
      const value = hasValues && common(({ ownValues }) => ownValues?.[filled.size])
      return value || `<${name.startsWith(VOLATILE) ? VOLATILE.trim() : name}>`
    }),
  )
  return [...STAND_INS].reduce((partly, [name, standIn]) => {
    if (!partly.includes(standIn)) return partly
    const word = common(({ ownWords }) => ownWords?.[name]) ?? `<${name}>`
    return partly.replaceAll(standIn, () => word)
  }, withValues)
}

/** Locations by plan. The largest group comes first, so that the usual plan is read before the exceptions. */
export function planGroups<Item extends Summary>(summaries: readonly Item[]): [Item, ...Item[]][] {
  const planned = summaries.filter(({ planKey }) => planKey !== undefined)
  return groupsOf(planned, ({ planKey }) => planKey).sort((left, right) => right.length - left.length)
}
