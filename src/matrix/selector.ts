import { Refusal } from '../common/errors.js'
import { matchesGlob } from '../common/glob.js'
import { ids, unique } from '../common/lists.js'
import { code, codeList, didYouMean } from '../common/words.js'

/** Whether the selector's globs match parts of the id, in order. Parts may be skipped. */
export function matches(selector: string, id: string): boolean {
  const globs = selector.toLowerCase().replace(/\s+/g, '').split('/').filter(Boolean)
  let matched = 0
  for (const part of id.toLowerCase().split('/')) {
    const glob = globs[matched]
    if (glob !== undefined && matchesGlob(glob, part)) matched++
  }
  return globs.length > 0 && matched === globs.length
}

export function matchesAny(selectors: readonly string[], id: string): boolean {
  return selectors.some((selector) => matches(selector, id))
}

/** What to say about a selector that matches none of the ids, or undefined when it matches. */
export function unmatched(selector: string, known: readonly string[]): string | undefined {
  if (known.some((id) => matches(selector, id))) return undefined
  const candidates = unique(known.flatMap((id) => [id, id.replace(/^[^/]*\//, ''), ...id.split('/')]))
  const hint = didYouMean(selector, candidates) || ` The locations are ${codeList(unique(known), 8)}.`
  return `The selector ${code(selector)} matches no location.${hint}`
}

/** The union of the selectors, in the items' order. No selectors select everything. */
export function select<Item extends { id: string }>(items: Item[], selectors: readonly string[]): Item[] {
  const problems = selectors.flatMap((selector) => unmatched(selector, ids(items)) ?? [])
  if (problems.length > 0) throw new Refusal(problems.join('\n'))
  return selectors.length === 0 ? items : items.filter((item) => matchesAny(selectors, item.id))
}
