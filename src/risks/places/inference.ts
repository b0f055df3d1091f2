// Places for objects whose own attributes give none.
import type { Place } from '../../clouds/cloud.js'
import { groupBy, unique } from '../../common/lists.js'
import { chooses } from './own-choice.js'
import type { PlacedObject } from './placed-object.js'
import type { RootCode } from '../root-code.js'

/** Gives an object without a region that of its provider's other objects, if they all have the same. */
export function inferRegions(objects: PlacedObject[], code: RootCode): void {
  // An object that chooses its own region is no evidence of where the others are.
  const isEvidence = (object: PlacedObject): boolean =>
    object.before.region !== undefined &&
    !(object.after.region === object.before.region && chooses(code, object, 'region'))

  const regional = objects.filter(({ change, cloud, before }) => cloud && change.before !== null && !before.global)
  const groups = groupBy(regional, ({ cloud, provider }) => (provider?.isDeliberate ? provider : cloud))
  for (const neighbours of groups.values()) {
    const [region, rival] = unique(neighbours.flatMap(({ before }) => before.region ?? []))
    if (rival !== undefined || !neighbours.some(isEvidence)) continue
    for (const object of neighbours.filter(({ before }) => before.region === undefined)) {
      object.before = { ...object.before, region }
      object.isInferred = true
    }
  }
}

/** Places a lost object that has no place yet where its provider pointed in the base commit. */
export function inferFromBase(lost: PlacedObject[], location: Place, code: RootCode): void {
  // A place that the state names wins, because the base commit may never have been applied.
  const isNamed = (part: 'region' | 'account'): boolean =>
    lost.some(({ before, provider }) => before[part] !== undefined && !provider?.isDeliberate)
  const [hasRegion, hasAccount] = [isNamed('region'), isNamed('account')]
  for (const object of lost) {
    const { change, cloud, before } = object
    const provider = cloud?.isRegionalByDefault ? code.providerOf(change, cloud) : undefined
    if (!cloud || !provider) continue
    const ofLocation = provider.isDeliberate ? {} : location
    const mayBeAnywhere = before.global || code.setsAny(change, cloud.placeArguments.region)
    const region =
      mayBeAnywhere || (hasRegion && !provider.isDeliberate) ? undefined : (provider.place.region ?? ofLocation.region)
    const account = hasAccount && !provider.isDeliberate ? undefined : (provider.place.account ?? ofLocation.account)
    object.isInferred ||= before.region === undefined && region !== undefined
    object.before = { ...before, region: before.region ?? region, account: before.account ?? account }
  }
}
