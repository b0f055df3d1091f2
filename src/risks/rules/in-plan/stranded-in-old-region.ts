import type { Place } from '../../../clouds/cloud.js'
import { code, codeList } from '../../../common/words.js'
import { stays } from '../../../plan/plan.js'
import type { Risk } from '../../finding.js'
import { foreignPlace } from '../../places/foreign-place.js'
import { chooses } from '../../places/own-choice.js'
import { type PlacedObject, type PlacedPlan, retirementOf } from '../../places/placed-plan.js'
import { homeName, moveAdvice, objectCount, placeName, risksByPlace } from '../../wording.js'

export function strandedInOldRegion(placed: PlacedPlan): Risk[] {
  const { site } = placed
  const strandedPlace = (object: PlacedObject): Place | undefined => {
    const { change, cloud, provider, before } = object
    if (!cloud || !provider || !stays(change) || object.isInferred) return undefined
    const foreign = foreignPlace(placed, object)
    if (!foreign) return undefined
    // `wrong-region` and `wrong-account` report a provider that is pinned to the wrong place.
    const isMeant = (part: 'region' | 'account'): boolean =>
      provider.place[part] === before[part] || chooses(placed.code, object, part)
    const isKept = retirementOf(site, before.region) === 'keep'
    // Where providers have no default region, an object that names none follows its parent.
    const followsParent = !cloud.providerSettings.region
    const region = isMeant('region') || isKept || followsParent ? undefined : foreign.region
    const account = isMeant('account') ? undefined : foreign.account
    return (region ?? account) ? { region, account } : undefined
  }

  const found = placed.objects.map((object): [PlacedObject, Place | undefined] => [object, strandedPlace(object)])
  return risksByPlace(placed, 'stranded-in-old-region', found, (place, addresses, [first]) => {
    const provider = first?.provider
    const home = { ...site, accountId: site.accountId ?? provider?.place.account }
    const now = provider?.isDeliberate ? "their provider's new place" : homeName(home, place)
    const variable = place.account && provider?.accountVariable
    const cause = variable ? ` The provider takes its account from ${code(variable)}.` : ''
    return {
      headline: `${code(site.id)} leaves ${objectCount(addresses)} stranded in ${placeName(place)}.`,
      detail: `Terraform keeps ${codeList(addresses)} there, while new objects go to ${now}.${cause}`,
      fix: `${moveAdvice(place)} If they belong there, say so with a provider alias or their own argument.`,
    }
  })
}
