import type { Place } from '../../clouds/cloud.js'
import { code, codeList } from '../../common/words.js'
import type { Risk } from '../finding.js'
import { foreignPlace, isInRetiredRegion, type PlacedObject, type PlacedPlan } from '../placed-plan.js'
import { homeName, inferenceNote, moveAdvice, objectCount, placeName, riskAbout, risksByPlace } from '../wording.js'

export function orphanInOldRegion(placed: PlacedPlan): Risk[] {
  if (placed.site.retire) return missedByDestroyPlan(placed)
  const { site } = placed
  const planned = new Map(placed.objects.map((object) => [object.change.address, object]))
  const destroyed = placed.objects.filter(({ change }) => change.kind === 'delete' || change.kind === 'replace').length

  const abandonedPlace = (object: PlacedObject): Place | undefined => {
    const foreign = isInRetiredRegion(placed, object) ? undefined : foreignPlace(placed, object)
    const again = planned.get(object.change.address)?.after
    // Terraform looked in the right place if it plans to make the object there again: someone deleted it by hand.
    const lookedThere =
      again?.region === object.before.region ||
      (object.provider?.isDeliberate === false &&
        object.provider.place.region === object.before.region &&
        site.region === undefined)
    const place = {
      region: lookedThere ? undefined : foreign?.region,
      account: again?.account === foreign?.account ? undefined : foreign?.account,
    }
    return (place.region ?? place.account) ? place : undefined
  }

  const found = placed.lost.map((object): [PlacedObject, Place | undefined] => [object, abandonedPlace(object)])
  return risksByPlace(placed, 'orphan-in-old-region', found, (place, addresses, objects) => ({
    headline: `${code(site.id)} will abandon ${objectCount(addresses)} in ${placeName(place)}.`,
    detail:
      `Its state holds ${codeList(addresses)} there, but ${objects[0]?.provider?.isDeliberate ? 'their provider now points elsewhere' : `this location is ${homeName(site, place)}`}. ` +
      `Terraform shows ${destroyed} to destroy, yet these keep running, unmanaged.${inferenceNote(objects)}`,
    fix: moveAdvice(place),
  }))
}

/** An object that is missing beside others that were found in its place was deleted by hand. */
function missedByDestroyPlan(placed: PlacedPlan): Risk[] {
  const key = ({ before }: PlacedObject): string => `${before.account}/${before.region}`
  const reached = new Set(placed.objects.filter(({ cloud, change }) => cloud && change.before !== null).map(key))
  const missed = placed.lost.filter((object) => !object.cloud || !reached.has(key(object)))
  return riskAbout(placed, 'orphan-in-old-region', missed, (addresses, objects) => {
    const places = [...new Set(objects.map(({ before }) => placeName(before)).filter(Boolean))]
      .slice(0, 3)
      .join(' and ')
    return {
      headline: `Retiring ${code(placed.site.id)} would leave ${objectCount(addresses)} behind${places && ` in ${places}`}.`,
      detail: `Its state holds ${codeList(addresses)}, but the destroy plan does not find them, so it may be aimed at another region or account.`,
      fix: `Check the provider's region and the credentials. If they were deleted by hand, remove them with \`${placed.site.tool} state rm\`.`,
    }
  })
}
