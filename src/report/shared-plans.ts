import { digest } from '../common/json.js'
import { groupBy } from '../common/lists.js'
import type { Summary } from '../results/result.js'

/** Private-use characters stand in for a location's own words, so that no plan text can be mistaken for one. */
const STAND_INS: Record<string, string> = { region: '\ue000', account_id: '\ue001', account: '\ue002' }

/** Sets a location's own region and account aside. Every other difference gives another key. */
export function shareable(
  text: string,
  words: Record<string, string | undefined>,
): Pick<Summary, 'planKey' | 'ownWords'> & { planText: string } {
  let planText = text.replace(/[\ue000-\ue002]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`)
  const ownWords: Record<string, string> = {}
  for (const [name, standIn] of Object.entries(STAND_INS)) {
    const word = words[name]
    if (!word) continue
    // A region is followed by a letter in its zones' names.
    const pattern = new RegExp(
      `(?<![A-Za-z0-9])${word.replace(/\W/g, '\\$&')}(?![${name === 'region' && /\d$/.test(word) ? '' : 'A-Za-z'}0-9])`,
      'g',
    )
    const replaced = planText.replace(pattern, standIn)
    if (replaced !== planText) ownWords[name] = word
    planText = replaced
  }
  // A short key would let an author search for two plans that pass as one.
  return { planKey: digest(planText), ownWords, planText }
}

/** Writes in the words that all of the locations have in common, and names the others. */
export function withOwnWords(text: string, locations: readonly Summary[]): string {
  return Object.entries(STAND_INS).reduce((filled, [name, standIn]) => {
    const words = new Set(locations.map(({ ownWords }) => ownWords?.[name]))
    const [word] = words
    return filled.replaceAll(standIn, () => (words.size === 1 && word ? word : `<${name}>`))
  }, text)
}

/** The largest group first, so that the odd ones follow the rule. */
export function planGroups<Item extends Summary>(summaries: readonly Item[]): [Item, ...Item[]][] {
  const planned = summaries.filter(({ planKey }) => planKey !== undefined)
  return [...groupBy(planned, ({ planKey }) => planKey).values()].sort((left, right) => right.length - left.length)
}
