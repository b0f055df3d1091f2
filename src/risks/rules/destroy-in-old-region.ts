import { code, codeList } from '../../common/words.js'
import { destroys } from '../../plan/plan.js'
import { isOtherAccount, type Place } from '../clouds/cloud.js'
import type { Risk } from '../finding.js'
import { foreignPlace, isInRetiredRegion, type PlacedObject, type Subject } from '../subject.js'
import { oldPlaceInTriggers } from '../triggers.js'
import { homeName, inferenceNote, moveAdvice, objectCount, placeName, risksByPlace } from '../wording.js'

/** The old place that an object is taken out of, if it is. */
export function placeTornDown(subject: Subject, object: PlacedObject): Place | undefined {
  const { change, cloud, before, after } = object
  if (!destroys(change) || isInRetiredRegion(subject, object)) return undefined
  if (!cloud) {
    const place = oldPlaceInTriggers(change, subject.site)
    const isRetired =
      subject.site.region === undefined && subject.site.retiredRegions?.[place?.region ?? ''] === 'destroy'
    return isRetired ? undefined : place
  }
  const foreign = foreignPlace(subject, object)
  if (change.kind === 'delete') return foreign

  const movesRegion =
    after.region !== undefined && before.region !== undefined && !object.isInferred && after.region !== before.region
  const movesAccount = isOtherAccount(cloud, before.account, after.account)
  if (movesRegion || movesAccount)
    return { region: movesRegion ? before.region : undefined, account: movesAccount ? before.account : undefined }

  // Where the plan does not show the new place, the replacement goes where its provider or its own argument says.
  const staysPut = (part: 'region' | 'account'): boolean =>
    after[part] === before[part] ||
    subject.code.setsAny(change, cloud.placeArguments[part]) ||
    (part === 'region' && object.provider?.place.region === before.region)
  const leaving = {
    region: staysPut('region') ? undefined : foreign?.region,
    account: staysPut('account') ? undefined : foreign?.account,
  }
  return (leaving.region ?? leaving.account) ? leaving : undefined
}

export function destroyInOldRegion(subject: Subject): Risk[] {
  const { site } = subject
  const found = subject.objects.map((object): [PlacedObject, Place | undefined] => [
    object,
    placeTornDown(subject, object),
  ])
  return risksByPlace(subject, 'destroy-in-old-region', found, (place, addresses, objects) => {
    const provisioned = objects
      .filter(({ change }) => subject.code.runsDestroyProvisioner(change))
      .map(({ change }) => change.address)
    const provisioners =
      provisioned.length > 0
        ? ` The destroy provisioner of ${codeList(provisioned)} will run against ${placeName(place)}.`
        : ''
    const isKept = site.region === undefined && site.retiredRegions?.[place.region ?? ''] === 'keep'
    const perAccountFix = isKept
      ? 'To keep them, let go of them with `removed` blocks or `terraform state rm`.'
      : `List ${placeName(place)} again, or retire it.`
    return {
      headline: `${code(site.id)} will destroy ${objectCount(addresses)} in ${placeName(place)}.`,
      detail: `The plan takes ${codeList(addresses)} out of there, and this location is ${homeName(site, place)}.${provisioners}${inferenceNote(objects)}`,
      fix: site.region === undefined && place.region ? perAccountFix : moveAdvice(place),
    }
  })
}
