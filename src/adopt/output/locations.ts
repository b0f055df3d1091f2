// Gives each state its stack and its account.
import { groupBy, groupsOf, unique } from '../../common/lists.js'
import { codeList } from '../../common/words.js'
import { blank, isBlank } from '../../config/blank.js'
import { locationId } from '../../matrix/location.js'
import { replaceRegion } from '../../report/plans/spellings.js'
import { blockKey } from '../../source/module.js'
import type { Root } from '../roots.js'
import { regionIn, segmentsOf, withoutRegion, withoutShared } from '../states/names.js'
import type { State } from '../states/states.js'

export interface NamedState extends State {
  id: string
  stack?: string
  account?: string
  /** Absent for a state of several regions, and where the region is a blank. */
  region?: string
}

/** This word decides the order of a rollout, and never a state's address. */
export const isProduction = (name: string): boolean =>
  /(?<![a-z]|(pre|non)[-_]?)(prod(uction)?|prd|live)(?![a-z])/i.test(name)

const asName = (parts: string[]): string => parts.join('-').replace(/^[\W_]+|[^\w.-]+/g, (_, at) => (at ? '-' : ''))
const regionOf = (one: State): string | undefined =>
  one.isPerAccount || isBlank(one.regions) ? undefined : one.regions[0]

/** For the states of one root: the parts of their files' paths, or else of their addresses, that tell them apart. */
function namesWithin(states: State[]): string[] {
  // Production in one state for each region is one environment, whatever nicknames its regions have.
  const hasOneForEachRegion = unique(states.flatMap((one) => regionOf(one) ?? [])).length === states.length
  if (hasOneForEachRegion && states.every(({ labels }) => isProduction(labels.join('/')))) return states.map(() => '')
  // `prod-use1` and `prod-euw1` are one environment.
  const withoutOwnRegion = (label = '', region?: string): string =>
    region ? replaceRegion(label, region, () => '') : label
  const sources = [2, 0, 1].map((index) =>
    withoutShared(states.map((one) => segmentsOf(withoutOwnRegion(one.labels[index], regionOf(one))))),
  )
  const options = sources.flatMap((lists) => [lists.map((list) => asName(list.slice(0, 1))), lists.map(asName)])
  // The best names tell the most states apart, and leave the fewest without a name.
  const worth = (names: string[]): number =>
    unique(states.map((one, at) => `${names[at]?.toLowerCase()}/${regionOf(one)}`)).length +
    names.filter(Boolean).length / 1e6
  const [best = []] = options.toSorted((left, right) => worth(right) - worth(left))
  return best.map((name) => name || (best.some(Boolean) ? 'default' : ''))
}

/** Folders name environments where two paths differ in just that name, and hold much the same code. */
function environmentFolders(roots: { root: Root; folders: string[] }[], known: string[]): string[] {
  const slots = roots.flatMap(({ root, folders }) => {
    const code = root.module.blocks.filter(({ type }) => type === 'module' || type === 'resource').map(blockKey)
    return folders.map((name, index) => ({ name, code, around: folders.with(index, '*').join('/') }))
  })
  const isAlike = (left: string[], right: string[]): boolean =>
    left.filter((key) => right.includes(key)).length * 2 >= Math.min(left.length, right.length)
  const families = groupsOf(slots, ({ around }) => around)
    .flatMap((peers) =>
      peers.map(({ code }) => unique(peers.flatMap((one) => (isAlike(code, one.code) ? one.name : [])))),
    )
    .filter((names) => names.length > 1)
  // Services can be alike too, so the family must have a known name in it, or take in most roots.
  const sure = families.filter((names) => names.some((name) => isProduction(name) || known.includes(name)))
  return (sure.length + known.length === 0 && families.length * 2 > roots.length ? families : sure).flat()
}

export function withNames(states: State[]): NamedState[] {
  const byRoot = [...groupBy(states, ({ root }) => root)]
  const paths = withoutShared(byRoot.map(([{ dir }]) => dir.split('/').map(withoutRegion).filter(Boolean)))
  const roots = byRoot.map(([root, own], at) => ({ root, own, folders: paths[at] ?? [], names: namesWithin(own) }))
  const known = roots.flatMap(({ names }) => names).filter(Boolean)
  known.push(...environmentFolders(roots, known))
  const split = roots.flatMap(({ own, folders, names }) =>
    own.map((state, index) => {
      // A root with one state joins an account that another root has named.
      const name = names[index] || [...folders, ...state.labels.flatMap(segmentsOf)].find((one) => known.includes(one))
      const stack = asName(folders.filter((folder) => folder !== name)) || 'main'
      const account = known.length > 0 ? asName([name ?? 'shared']) : undefined
      return { ...state, stack, account }
    }),
  )
  const sorted = groupsOf(split, ({ stack }) => stack).flatMap(ofOneKind)
  const hasStacks = sorted.some(({ stack }) => stack !== sorted[0]?.stack)
  const named = sorted.map(({ stack, ...one }): NamedState => {
    const [own, region] = [hasStacks ? stack : undefined, regionOf(one)]
    return { ...one, stack: own, region, id: locationId(own, one.account, region) }
  })
  return groupsOf(named, ({ id }) => id.toLowerCase()).map((all) => {
    const cited = withoutShared(all.map(({ evidence }) => evidence)).flatMap((own) => own.slice(-1))
    const clash = `the folder of this location. ${codeList(cited, cited.length)} would get one name, so add all but the first yourself`
    return all.length > 1 ? { ...all[0], dir: blank(clash) } : all[0]
  })
}

/** A stack is `per-account` for all its locations or for none, and has its regions all known or all open. */
function ofOneKind<One extends State & { stack: string; account?: string }>(members: One[]): One[] {
  const isOpen = members.some(({ regions }) => isBlank(regions))
  if (unique(members.map((one) => [one.isPerAccount, isBlank(one.regions)].join())).length === 1) return members
  const canJoin = !isOpen && !members.some(({ dir, labels }) => regionIn([dir, ...labels].join('/')))
  const stackOf = (one: One): string => asName([one.stack, one.account ?? regionOf(one) ?? 'all'])
  return members.map((one) => (canJoin ? { ...one, isPerAccount: true } : { ...one, stack: stackOf(one) }))
}
