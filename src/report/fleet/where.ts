// Names a set of locations in words.
import { isRegionCode } from '../../clouds/index.js'
import { groupsOf, ids, unique } from '../../common/lists.js'
import { code, codeList, listOf } from '../../common/words.js'
import type { PlanRecord } from '../../results/record.js'
import { present } from '../../results/result.js'

const MOST_NAMED = 5
const MOST_EXCEPTIONS = 3
const MOST_CLAUSES = 3

export interface Located {
  id: string
  region?: string
}

/** An id taken apart. `owners` are its stack and account, or the folders of a plan that was only checked. */
export interface IdParts {
  id: string
  owners: string[]
  region?: string
}

const known = new WeakMap<Located, IdParts>()

/** Where no region was stored, it is the part of the id that reads like one. */
export function partsOf(location: Located): IdParts {
  const { id } = location
  const cachedParts = known.get(location)
  if (cachedParts) return cachedParts
  const parts = id.split('/')
  const region = location.region ?? parts.findLast(isRegionCode)
  const at = region === undefined ? -1 : parts.lastIndexOf(region)
  const found = { id, region, owners: parts.filter((_, index) => index !== at) }
  known.set(location, found)
  return found
}

/** With those that have no plan, so that words such as "all" or "`app`" do not claim too much. */
export function everyLocation({ entries, unplanned, leftOut }: PlanRecord): Located[] {
  return [...present(entries), ...[...unplanned, ...leftOut].map((id) => ({ id }))]
}

type Quote = (text: string) => string

/** "all 30 locations", "`app` in `dev` and `stage`", or where the set has no pattern, `most` of its ids. */
export function whereText(
  members: readonly string[],
  all: readonly Located[],
  quote: Quote = code,
  most = MOST_NAMED,
): string {
  const wanted = new Set(members)
  const found = wanted.size > 1 ? all.filter(({ id }) => wanted.has(id)).map(partsOf) : []
  if (found.length === all.length && all.length > 2) return `all ${all.length} locations`
  const words = found.length === wanted.size && inWords(found, all.map(partsOf), quote)
  return words || codeList([...wanted], most, quote)
}

function inWords(members: IdParts[], all: IdParts[], quote: Quote): string | undefined {
  const whole = withExceptions(members, all, quote)
  if (whole !== undefined || members.length <= MOST_EXCEPTIONS) return whole
  for (const level of [0, 1]) {
    const groups = groupsOf(members, ({ owners }) => owners[level])
    if (groups.length === 1 || groups.length > MOST_CLAUSES) continue
    const clauses = groups.map((group) => (group.length === 1 ? quote(group[0].id) : withExceptions(group, all, quote)))
    if (!clauses.includes(undefined)) return clauses.join('; ')
  }
  return undefined
}

function withExceptions(members: IdParts[], all: IdParts[], quote: Quote): string | undefined {
  const { words, clauses, names, others, cover } = narrowedTo(members, all, quote)
  // Ids are plainer than a pattern that needs more names than there are locations.
  const isShorter = names <= members.length && (members.length > 2 || clauses === 1)
  if (others.length === 0) return (isShorter && words) || undefined
  if (others.length >= members.length || members.length <= MOST_EXCEPTIONS) return undefined
  const rest = narrowedTo(others, cover, quote)
  const exceptions =
    others.length > 1 && rest.others.length === 0
      ? rest.words
      : others.length <= MOST_EXCEPTIONS && listOf(ids(others).map(quote))
  const isPlain = exceptions && names + Math.min(others.length, rest.names) <= MOST_NAMED + 1
  return isPlain ? `${words || 'every location'} except ${exceptions}` : undefined
}

/** The stacks, accounts and regions that the members have. `names` counts them, and `cover` is all that they name. */
function narrowedTo(
  members: IdParts[],
  all: IdParts[],
  quote: Quote,
): { words: string; clauses: number; names: number; cover: IdParts[]; others: IdParts[] } {
  const depth = Math.max(0, ...unique(members.map(({ owners }) => owners.length)))
  const levels = Array.from({ length: depth }, (_, level) => (parts: IdParts) => parts.owners[level])
  const clauses: string[] = []
  let [cover, names] = [all, 0]
  for (const partOf of [...levels, ({ region }: IdParts) => region]) {
    const values = new Set(members.map(partOf))
    const narrowed = cover.filter((parts) => values.has(partOf(parts)))
    if (narrowed.length === cover.length || values.has(undefined) || values.size > MOST_NAMED) continue
    // Regions alone would read like ids, and hide that every stack and account is meant.
    if (depth > 0 && clauses.length === 0 && !levels.includes(partOf)) clauses.push('every location')
    clauses.push(listOf([...values].map((value) => quote(value ?? ''))))
    cover = narrowed
    names += values.size
  }
  const wanted = new Set(members)
  const others = cover.filter((parts) => !wanted.has(parts))
  return { words: clauses.join(' in '), clauses: clauses.length, names, cover, others }
}
