import { canonical, dig, leaves } from '../../../common/json.js'
import { groupBy, groupsOf } from '../../../common/lists.js'
import { code, codeList, plural } from '../../../common/words.js'
import type { Change } from '../../../plan/plan.js'
import type { Risk } from '../../finding.js'
import type { PlacedObject, PlacedPlan } from '../../places/placed-plan.js'
import { riskAbout } from '../../wording.js'

const MOST_BLOCKS_SHOWN = 10
/** Shared by unrelated objects, so they identify nothing. */
const COMMON_ATTRIBUTES = ['region', 'location', 'project', 'tags', 'tags_all', 'labels']

/** The attributes of a new object that are set and already known. */
function knownAttributes({ after, afterUnknown }: Change): string[] {
  const isSet = (name: string): boolean => leaves(dig(after, name)).some((leaf) => leaf !== null && leaf !== '')
  return Object.keys(after ?? {})
    .filter((name) => isSet(name) && !leaves(dig(afterUnknown, name)).includes(true))
    .sort()
}

/** Pairs a delete with a create when each is the only one of its type with those values. */
function renames(objects: PlacedObject[]): Map<PlacedObject, Change> {
  const pairs = new Map<PlacedObject, Change>()
  const deleted = groupBy(
    objects.filter(({ change }) => change.kind === 'delete' && !change.deposed),
    ({ change }) => change.type,
  )
  const created = objects.map(({ change }) => change).filter(({ kind, type }) => kind === 'create' && deleted.has(type))
  for (const alike of groupsOf(created, (change) => [change.type, ...knownAttributes(change)].join())) {
    const names = knownAttributes(alike[0])
    const valuesOf = (side: unknown): string => canonical(names.map((name) => dig(side, name)))
    const identifies = (name: string): boolean =>
      !COMMON_ATTRIBUTES.includes(name) && leaves(dig(alike[0].after, name)).some((leaf) => typeof leaf === 'string')
    if (!names.some(identifies)) continue
    const candidates = groupBy(deleted.get(alike[0].type) ?? [], ({ change }) => valuesOf(change.before))
    for (const [values, [target, rival]] of groupBy(alike, ({ after }) => valuesOf(after))) {
      const [source, otherSource] = candidates.get(values) ?? []
      if (source && !otherSource && !rival) pairs.set(source, target)
    }
  }
  return pairs
}

export function missingMovedBlock(placed: PlacedPlan): Risk[] {
  const pairs = renames(placed.objects)
  return riskAbout(placed, 'missing-moved-block', [...pairs.keys()], (addresses, objects) => ({
    headline: `${code(placed.site.id)} seems to rename ${plural(addresses.length, 'resource')} without a \`moved\` block.`,
    detail: `It deletes ${codeList(addresses)} and creates the same again under another address.`,
    fix: 'To keep the objects, add:',
    snippet: objects
      .slice(0, MOST_BLOCKS_SHOWN)
      .map((object) => `moved {\n  from = ${object.change.address}\n  to   = ${pairs.get(object)?.address}\n}`)
      .join('\n'),
  }))
}
