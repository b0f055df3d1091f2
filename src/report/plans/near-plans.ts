import { groupBy } from '../../common/lists.js'
import { align, isKept } from '../../plan/align.js'
import { hasWorkLeft, type Summary } from '../../results/result.js'
import { CUT, paragraphs } from '../markdown.js'
import { planGroups, withOwnWords } from './shared-plans.js'

type Members = [Summary, ...Summary[]]

export interface ShownPlan {
  members: Members
  text: string
  /** A location whose plan is shown whole. With it, `text` is only how this one differs from that. */
  like?: string
}

/** A plan that is shown whole, and the similar plans that are shown as differences from it. */
interface SimilarPlans {
  whole: ShownPlan
  /** Each line with the heading of its section, so that equal lines of different objects never match. */
  keys: string[]
  known: Set<string>
  variants: ShownPlan[]
}

const MOST_SETS_COMPARED = 20
/** In characters. Far more than a report can show. */
const MOST_COMPARED = 5_000_000
const MOST_FILLED_IN = 4 * MOST_COMPARED
const LINES_OF_CONTEXT = 8
const HEADING = /^(# |Changes to outputs:)/

/** The plans as a reader gets them: one of each kind whole, and after it only how the nearly equal ones differ. */
export function shownPlans(locations: readonly Summary[], texts: Record<string, string>): ShownPlan[] {
  const sets: SimilarPlans[] = []
  let compared = 0
  for (const members of planGroups(locations)) {
    const text = texts[members[0].planKey ?? ''] ?? CUT
    // What follows a cut is not known, so it cannot be called equal.
    const isComparable = !text.endsWith(CUT) && (compared += text.length) <= MOST_COMPARED
    const keys = isComparable ? keysOf(text) : []
    const inOwnWords = isComparable ? keysOf(withOwnWords(text, members, false)) : []
    // A region that the code names may happen to be this location's own. It still equals the others' value.
    const keysFor = ({ known }: SimilarPlans): string[] =>
      keys.map((key, index) =>
        !known.has(key) && known.has(inOwnWords[index] ?? '') ? (inOwnWords[index] ?? '') : key,
      )
    // A plan that needs a new approval is not told as a difference from one that is done with.
    const mayFollow = ({ whole }: SimilarPlans): boolean => !members[0].isReplanned || whole.members.some(hasWorkLeft)
    const set = sets.slice(0, MOST_SETS_COMPARED).find((other) => mayFollow(other) && isNear(keysFor(other), other))
    if (!set) {
      sets.push({ whole: { members: [...members], text }, keys, known: new Set(keys), variants: [] })
      continue
    }
    const difference = differenceText(set, keysFor(set), withOwnWords(text, members).split('\n'))
    if (difference) set.variants.push({ members, text: difference, like: set.whole.members[0].id })
    else set.whole = { ...set.whole, members: [...set.whole.members, ...members] }
  }
  let filled = 0
  return sets.flatMap(({ whole, variants }) => {
    // The variants are read against this text, so it shows a value only if they all have it.
    const all = [whole, ...variants].flatMap(({ members }) => members)
    // Only a plan that is among the first can be shown, and the texts of thousands take long to fill in.
    const text = (filled += whole.text.length) <= MOST_FILLED_IN ? withOwnWords(whole.text, all) : CUT
    return [{ ...whole, text }, ...variants]
  })
}

/** A, B and so on for each plan, by the ids of its locations. After Z comes AA. */
export function lettersOf(plans: ShownPlan[]): Map<string, string> {
  const letter = (index: number): string =>
    (index < 26 ? '' : letter(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26))
  return new Map(plans.flatMap(({ members }, index) => members.map(({ id }) => [id, letter(index)] as const)))
}

function keysOf(text: string): string[] {
  let heading = ''
  return text.split('\n').map((line) => {
    if (HEADING.test(line) || line === '') heading = line
    return `${heading}\n${line}`
  })
}

const isInSection = (key: string): boolean => !key.startsWith('\n')

function isNear(keys: string[], { known, keys: other }: SimilarPlans): boolean {
  const shared = keys.filter((key) => isInSection(key) && known.has(key)).length
  return shared * 2 > Math.max(keys.filter(isInSection).length, other.filter(isInSection).length)
}

interface Line {
  key: string
  text: string
}

function sectionsOf(keys: string[], lines: string[]): Map<string, [Line, ...Line[]]> {
  const all = keys.map((key, index) => ({ key, text: lines[index] ?? '' }))
  return groupBy(
    all.filter(({ key }) => isInSection(key)),
    ({ key }) => key.slice(0, key.indexOf('\n')),
  )
}

/** The objects that only one of the two plans has, and the lines in which the others differ. */
function differenceText(set: SimilarPlans, keys: string[], lines: string[]): string {
  const usual = sectionsOf(set.keys, withOwnWords(set.whole.text, []).split('\n'))
  const own = sectionsOf(keys, lines)
  const missing = [...usual].filter(([heading]) => !own.has(heading))
  return paragraphs(
    ...missing.map(([, [{ text }]]) => `# not here: ${text.replace(/^# /, '')}`),
    ...[...own].map(([heading, [first, ...body]]) => {
      const other = usual.get(heading)
      if (!other) return [`${first.text}  ◀ extra`, ...body.map(({ text }) => text)].join('\n')
      const differing = differingLines(other.slice(1), body)
      return differing.length > 0 && [first.text, ...differing].join('\n')
    }),
  )
}

/** A line inside a block or a text comes with its neighbours, and with the attribute that it belongs to. */
function differingLines(usual: Line[], own: Line[]): string[] {
  const keysIn = (lines: Line[]): string[] => lines.map(({ key }) => key)
  const edits = align(keysIn(usual), keysIn(own))
  const texts = edits.map(({ from = -1, to = -1 }) => (own[to] ?? usual[from])?.text ?? '')
  const isNested = (index: number): boolean => /^. {4}/.test(texts[index] ?? '')
  const shown = new Set<number>()
  let attribute = 0
  for (const [index, edit] of edits.entries()) {
    if (!isNested(index)) attribute = index
    if (isKept(edit)) continue
    shown.add(attribute)
    for (let near = Math.max(attribute, index - LINES_OF_CONTEXT); near <= index; near++) shown.add(near)
    for (let near = index + 1; isNested(near - 1) && near <= index + LINES_OF_CONTEXT; near++) shown.add(near)
  }
  return edits.flatMap((edit, index) => {
    const text = texts[index] ?? ''
    if (!shown.has(index)) return []
    if (edit.to === undefined) return `#   not here: ${text.replace(/^(.) +/, '$1 ').trim()}`
    return isKept(edit) ? text : `${text}  ◀ differs`
  })
}
