import type { Place } from '../clouds/cloud.js'
import { groupBy } from '../common/lists.js'
import type { RuleName } from '../common/rules.js'
import { code, codeList, plural, shellWord } from '../common/words.js'
import type { Risk, Wording } from './finding.js'
import type { PlacedObject, PlacedPlan, Site } from './places/placed-plan.js'

export function placeName({ region, account }: Place): string {
  return [region && code(region), account && `account ${code(account)}`].filter(Boolean).join(' of ')
}

/** Where the location is, in the same terms as the place that it is compared with. */
export function homeName({ regions, accountId }: Site, other: Place): string {
  const account = other.account && (accountId ? `account ${code(accountId)}` : 'another account')
  return [other.region && (codeList(regions) || 'no region'), account].filter(Boolean).join(' of ')
}

export function objectCount(addresses: string[]): string {
  return plural(addresses.length, 'object')
}

/** A risk about some of a plan's objects. `describe` sees only those that no allowance has taken away. */
export function riskAbout(
  placed: PlacedPlan,
  rule: RuleName,
  objects: PlacedObject[],
  describe: (addresses: string[], objects: PlacedObject[]) => Wording,
  about?: string,
): Risk[] {
  if (objects.length === 0) return []
  const byAddress = groupBy(objects, ({ change }) => change.address)
  const objectsAt = (address: string): PlacedObject[] => byAddress.get(address) ?? []
  const sourceOf: Risk['sourceOf'] = (address) =>
    objectsAt(address).map(({ change }) => placed.code.declarationOf(change)?.block.source)[0]
  const addresses = [...byAddress.keys()]
  return [{ rule, about, addresses, sourceOf, describe: (named) => describe(named, named.flatMap(objectsAt)) }]
}

/** One risk for each foreign place. */
export function risksByPlace(
  placed: PlacedPlan,
  rule: RuleName,
  found: [PlacedObject, Place | undefined][],
  describe: (place: Place, addresses: string[], objects: PlacedObject[]) => Wording,
): Risk[] {
  const known = found.filter((entry): entry is [PlacedObject, Place] => entry[1] !== undefined)
  return [...groupBy(known, ([, place]) => placeName(place))].flatMap(([name, entries]) => {
    const objects = entries.map(([object]) => object)
    return riskAbout(placed, rule, objects, (...named) => describe(entries[0][1], ...named), name)
  })
}

export function inferenceNote(objects: PlacedObject[]): string {
  const inferred = objects.filter(({ isInferred }) => isInferred).map(({ change }) => change.address)
  return inferred.length > 0
    ? ` The place of ${codeList(inferred)} is inferred from other objects in the state, or from the base commit.`
    : ''
}

export function moveAdvice(place: Place): string {
  return place.region
    ? `Give this state back to ${placeName(place)} and list both regions. To move, retire ${code(place.region)} afterwards.`
    : `Give this state back to ${placeName(place)} and list both accounts. To move, retire the old one afterwards.`
}

export function stateRemoval(command: string, addresses: string[]): string {
  return `${command} state rm ${addresses.map(shellWord).join(' ')}`
}
