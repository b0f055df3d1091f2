import { isOtherAccount, type Place } from '../../../clouds/cloud.js'
import { textAt } from '../../../common/json.js'
import { unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import { destroys, stays } from '../../../plan/plan.js'
import type { Risk } from '../../finding.js'
import { foreignPlace } from '../../places/foreign-place.js'
import { chooses, parentPathsAmong } from '../../places/own-choice.js'
import {
  isInRetiredRegion,
  type PlacedObject,
  type PlacedPlan,
  retirementOf,
  type Site,
} from '../../places/placed-plan.js'
import { isLeftRunning } from '../../removal.js'
import { oldPlaceInTriggers } from '../../places/triggers.js'
import {
  homeName,
  inferenceNote,
  moveAdvice,
  objectCount,
  placeName,
  risksByPlace,
  stateRemoval,
} from '../../wording.js'

const ON_PURPOSE =
  "The state's other objects are at home. If these were put there on purpose and should go, accept this."

/** The old place that the plan takes an object out of. Undefined when there is none. */
export function placeTornDown(placed: PlacedPlan, object: PlacedObject): Place | undefined {
  const { change, cloud, before, after } = object
  if (!destroys(change) || isInRetiredRegion(placed, object)) return undefined
  if (!cloud) {
    const place = oldPlaceInTriggers(change, placed.site)
    return retirementOf(placed.site, place?.region) === 'destroy' ? undefined : place
  }
  const foreign = foreignPlace(placed, object)
  if (change.kind === 'delete') return foreign?.region && isPartOfOutsideObject(placed, object) ? undefined : foreign

  const movesRegion =
    after.region !== undefined && before.region !== undefined && !object.isInferred && after.region !== before.region
  const movesAccount = isOtherAccount(cloud, before.account, after.account)
  if (movesRegion || movesAccount)
    return { region: movesRegion ? before.region : undefined, account: movesAccount ? before.account : undefined }

  // Where the plan does not show the new place, the replacement goes where its provider or its own argument says.
  const staysPut = (part: 'region' | 'account'): boolean =>
    after[part] === before[part] ||
    chooses(placed.code, object, part) ||
    (part === 'region' && object.provider?.place.region === before.region)
  const leaving = {
    region: staysPut('region') ? undefined : foreign?.region,
    account: staysPut('account') ? undefined : foreign?.account,
  }
  return (leaving.region ?? leaving.account) ? leaving : undefined
}

/** Whether the object is in its region only because a parent outside this state is, like a grant on a key. */
function isPartOfOutsideObject({ objects }: PlacedPlan, object: PlacedObject): boolean {
  const parents = parentPathsAmong(Object.values(object.change.before ?? {}), object)
  return parents.length > 0 && !objects.some(({ change }) => parents.includes(textAt(change.before, 'id') ?? ''))
}

export function destroyInOldRegion(placed: PlacedPlan): Risk[] {
  const { site } = placed
  const found = placed.objects
    .filter(({ change }) => !isLeftRunning(change) || placed.code.runsDestroyProvisioner(change))
    .map((object): [PlacedObject, Place | undefined] => [object, placeTornDown(placed, object)])
  return risksByPlace(placed, 'destroy-in-old-region', found, (place, addresses, objects) => {
    const provisioned = objects
      .filter(({ change }) => placed.code.runsDestroyProvisioner(change))
      .map(({ change }) => change.address)
    const provisioners =
      provisioned.length > 0
        ? ` The destroy provisioner of ${codeList(provisioned)} will run against ${placeName(place)}.`
        : ''
    const headline = `${code(site.id)} will destroy ${objectCount(addresses)} in ${placeName(place)}.`
    // The location has not moved, so it is the code that moves the objects.
    if (isOwnPlace(site, place)) {
      const targets = unique(objects.map(({ after }) => placeName(after))).filter(Boolean)
      return {
        headline,
        detail: `The plan takes ${codeList(addresses)} out of there, and makes them again in ${targets.join(' and ') || 'another place'}.${provisioners}`,
        fix: 'Check the argument or provider that says where they live. To have them in both places, add a second resource.',
      }
    }
    const isKept = retirementOf(site, place.region) === 'keep'
    const perAccountFix = isKept
      ? 'To keep them, let go of them with `removed` blocks, or run:'
      : `List ${placeName(place)} again, or retire it.`
    return {
      headline,
      detail: `The plan takes ${codeList(addresses)} out of there, and this location is ${homeName(site, place)}.${provisioners}${inferenceNote(objects)}`,
      fix:
        site.region === undefined && place.region
          ? perAccountFix
          : keepsObjectsAtHome(placed, place)
            ? ON_PURPOSE
            : moveAdvice(place),
      snippet: isKept ? stateRemoval(site.command, addresses) : undefined,
    }
  })
}

/** Other objects stay where the location is, so the state as a whole has not been pointed elsewhere. */
function keepsObjectsAtHome({ site, objects }: PlacedPlan, old: Place): boolean {
  return objects.some(
    ({ change, before }) =>
      stays(change) &&
      (old.region === undefined || site.regions.includes(before.region ?? '')) &&
      (old.account === undefined || (before.account !== undefined && before.account !== old.account)),
  )
}

function isOwnPlace({ regions, accountId }: Site, { region, account }: Place): boolean {
  return (region === undefined || regions.includes(region)) && (account === undefined || account === accountId)
}
