import type { Place } from '../../clouds/cloud.js'
import { code, codeList } from '../../common/words.js'
import { stays } from '../../plan/plan.js'
import type { Risk } from '../finding.js'
import { chooses, foreignPlace, type PlacedObject, type PlacedPlan, retirementOf } from '../placed-plan.js'
import { homeName, moveAdvice, objectCount, placeName, risksByPlace } from '../wording.js'

export function strandedInOldRegion(placed: PlacedPlan): Risk[] {
  const { site } = placed
  const strandedPlace = (object: PlacedObject): Place | undefined => {
    const { change, cloud, provider, before } = object
    if (!cloud || !provider || !stays(change) || object.isInferred) return undefined
    const foreign = foreignPlace(placed, object)
    if (!foreign) return undefined
    // A provider that is pinned to the place is the business of `wrong-region` and `wrong-account`.
    const isMeant = (part: 'region' | 'account'): boolean =>
      provider.place[part] === before[part] || chooses(placed, object, part)
    const isKept = retirementOf(site, before.region) === 'keep'
    // Where providers have no default region, an object that names none follows its parent.
    const followsParent = cloud.regionVariables.length === 0
    const region = isMeant('region') || isKept || followsParent ? undefined : foreign.region
    const account = isMeant('account') ? undefined : foreign.account
    return (region ?? account) ? { region, account } : undefined
  }

  const found = placed.objects.map((object): [PlacedObject, Place | undefined] => [object, strandedPlace(object)])
  return risksByPlace(placed, 'stranded-in-old-region', found, (place, addresses, objects) => ({
    headline: `${code(site.id)} leaves ${objectCount(addresses)} stranded in ${placeName(place)}.`,
    detail: `Terraform keeps ${codeList(addresses)} there, while new objects go to ${objects[0]?.provider?.isDeliberate ? "their provider's new place" : homeName(site, place)}.`,
    fix: `${moveAdvice(place)} If they belong there, say so with a provider alias or their own argument.`,
  }))
}
