import { isOtherAccount, type Place } from '../../../clouds/cloud.js'
import { isEqual, textAt } from '../../../common/json.js'
import { groupsOf } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import { destroys } from '../../../plan/plan.js'
import type { Risk, Wording } from '../../finding.js'
import { foreignPlace } from '../../places/foreign-place.js'
import { chooses } from '../../places/own-choice.js'
import { isInRetiredRegion, type PlacedObject, type PlacedPlan } from '../../places/placed-plan.js'
import { formerPlace, lostByOtherProviders } from '../../places/other-providers.js'
import { isLeftRunning } from '../../removal.js'
import {
  homeName,
  inferenceNote,
  moveAdvice,
  objectCount,
  placeName,
  riskAbout,
  risksByPlace,
  stateRemoval,
} from '../../wording.js'
import { placeTornDown } from './destroy-in-old-region.js'

const RULE = 'orphan-in-old-region'

type Found = [PlacedObject, Place | undefined]

export function orphanInOldRegion(placed: PlacedPlan): Risk[] {
  if (placed.site.retire) return missedByDestroyPlan(placed)
  const lost = placed.lost.filter((object) => object.cloud && !isInRetiredRegion(placed, object))
  const planned = new Map(placed.objects.map((object) => [object.change.address, object.after]))
  const abandoned = new Map(
    lost.map((object) => [object, abandonedPlace(placed, object, planned.get(object.change.address))]),
  )
  // A provider loses its objects for one reason, so those without a place of their own count too.
  for (const together of groupsOf(lost, ({ provider, cloud }) => (provider?.isDeliberate ? provider : cloud))) {
    const places = together.flatMap((object) => abandoned.get(object) ?? [])
    for (const object of together.filter((member) => !abandoned.get(member)))
      abandoned.set(
        object,
        places.find((old) => mayHaveBeenIn(object, old)),
      )
  }
  const unexplained = lost.filter((object) => !abandoned.get(object))
  const others = lostByOtherProviders(placed)
  return [
    ...risksByPlace(
      placed,
      RULE,
      [...abandoned, ...others.map((object): Found => [object, formerPlace(placed.site)])],
      (...found) => describeAbandoned(placed, ...found),
    ),
    ...lostWithoutPlace(placed, unexplained),
    ...lostAfterProviderEdit(placed, formerPlace(placed.site) ? [] : others),
    ...leftByReplacement(placed),
  ]
}

function mayHaveBeenIn({ before }: PlacedObject, { region, account }: Place): boolean {
  if (account !== undefined) return (before.account ?? account) === account
  return !before.global && (before.region ?? region) === region
}

/** Where Terraform has looked for an object, as far as its provider says. */
function placeSearched(placed: PlacedPlan, object: PlacedObject): Place {
  const { cloud, provider, change } = object
  if (!cloud || !provider) return {}
  // An object whose state names its region is looked for there, wherever the provider points.
  const followsRegion =
    cloud.isRegionalByDefault &&
    textAt(change.before, 'region') === undefined &&
    !chooses(placed.code, object, 'region')
  const hasOwnAccount = provider.isDeliberate && provider.setsAccount
  const account = hasOwnAccount ? provider.place.account : placed.accountInUse(cloud)
  return {
    region: followsRegion ? provider.place.region : undefined,
    account: cloud.placeArguments.account.length === 0 ? account : undefined,
  }
}

/** Where a lost object is left. Undefined if Terraform looked there, which means that it was deleted by hand. */
export function abandonedPlace(
  placed: PlacedPlan,
  object: PlacedObject,
  planned: Place | undefined,
): Place | undefined {
  const { cloud, before } = object
  const [searched, foreign] = [placeSearched(placed, object), foreignPlace(placed, object)]
  const isMissed = {
    region:
      searched.region === undefined
        ? foreign?.region !== undefined && planned?.region !== before.region
        : before.region !== undefined && searched.region !== before.region,
    account:
      cloud && searched.account !== undefined
        ? isOtherAccount(cloud, before.account, searched.account)
        : foreign?.account !== undefined && planned?.account !== before.account,
  }
  if (!isMissed.region && !isMissed.account) return undefined
  return { region: isMissed.region ? before.region : undefined, account: isMissed.account ? before.account : undefined }
}

/** Why Terraform does not look in `place`, and how to put that right. */
export function causeAndFix(placed: PlacedPlan, place: Place, [first]: PlacedObject[]): { cause: string; fix: string } {
  const { site } = placed
  const searched = first ? placeSearched(placed, first) : {}
  const hasLocationMoved =
    !first?.provider?.isDeliberate &&
    (place.region === undefined
      ? site.accountId !== undefined && site.accountId !== place.account
      : !site.regions.includes(place.region))
  const now = placeName({ region: place.region && searched.region, account: place.account && searched.account })
  const cause = hasLocationMoved
    ? `this location is ${homeName(site, place)}`
    : `their provider now points ${now ? `at ${now}` : 'elsewhere'}`
  return { cause, fix: hasLocationMoved ? moveAdvice(place) : providerAdvice(first, place) }
}

function describeAbandoned(placed: PlacedPlan, place: Place, addresses: string[], objects: PlacedObject[]): Wording {
  const { cause, fix } = causeAndFix(placed, place, objects)
  const destroyed = placed.objects.filter(({ change }) => destroys(change)).length
  return {
    headline: `${code(placed.site.id)} will abandon ${objectCount(addresses)} in ${placeName(place)}.`,
    detail:
      `Its state holds ${codeList(addresses)} there, but ${cause}. ` +
      `Terraform shows ${destroyed} to destroy, yet these keep running, unmanaged.${inferenceNote(objects)}`,
    fix,
  }
}

function providerAdvice(object: PlacedObject | undefined, place: Place): string {
  const { name, regionVariable, isDeliberate } = object?.provider ?? {}
  const provider = name ? `the provider ${code(name)}` : 'the provider'
  const back =
    place.region && regionVariable
      ? `Set the \`region\` of ${provider} to ${code(place.region)}, or put ${code(regionVariable)} back to that.`
      : `Point ${provider} back at ${placeName(place)}.`
  return isDeliberate
    ? `${back} To move the objects, declare them again under a second alias, and then delete the old blocks.`
    : `${back} To move, add the new place to \`${place.region ? 'regions' : 'accounts'}\`, and retire the old one afterwards.`
}

/** No place is known here. Losing every regional object still suggests a move, as people rarely delete all by hand. */
function lostWithoutPlace(placed: PlacedPlan, unexplained: PlacedObject[]): Risk[] {
  const isRegional = ({ cloud, change, before }: PlacedObject): boolean =>
    cloud !== undefined && change.before !== null && !before.global
  const [found, lost] = [placed.objects.filter(isRegional), unexplained.filter(isRegional)]
  // An alias has its own region and credentials, so it may find its objects while the default provider finds none.
  const isOfDefault = ({ provider }: PlacedObject): boolean => provider?.isDeliberate !== true
  const isWhole =
    (found.length === 0 && lost.length > 1) || (!found.some(isOfDefault) && lost.filter(isOfDefault).length > 1)
  return riskAbout(placed, RULE, isWhole ? unexplained : [], (addresses) => ({
    headline: `${code(placed.site.id)} no longer finds ${objectCount(addresses)}, and will drop them from its state.`,
    detail: `Terraform takes ${codeList(addresses)} for deleted. Its provider finds no regional object at all, so it may be aimed at another region, account or endpoint, while these keep running, unmanaged.`,
    fix: "Check the provider's region, its endpoints and the credentials. If they really were deleted, accept this.",
  }))
}

/** Objects that a provider lost in the same change that edits its block. Their old place is not known. */
function lostAfterProviderEdit(placed: PlacedPlan, lost: PlacedObject[]): Risk[] {
  const isEdited = ({ change }: PlacedObject): boolean => {
    const [old = {}, now] = [
      placed.formerCode?.providerSettingsOf(change).given,
      placed.code.providerSettingsOf(change).given,
    ]
    return Object.entries(now).some(
      ([name, value]) => value !== undefined && old[name] !== undefined && !isEqual(value, old[name]),
    )
  }
  const describe = (addresses: string[]): Wording => ({
    headline: `${code(placed.site.id)} no longer finds ${objectCount(addresses)}, and will drop them from its state.`,
    detail: `This change edits the provider of ${codeList(addresses)}, which now finds none of its objects. They may keep running where it pointed before, unmanaged.`,
    fix: 'Point the provider back. If the objects really were deleted, accept this.',
  })
  return riskAbout(placed, RULE, lost.filter(isEdited), describe, 'edited provider')
}

/** A replacement in another place, whose old object the provider is told to leave. */
function leftByReplacement(placed: PlacedPlan): Risk[] {
  const found = placed.objects
    .filter(({ change }) => change.kind === 'replace' && isLeftRunning(change))
    .map((object): Found => [object, placeTornDown(placed, object)])
  return risksByPlace(placed, RULE, found, (place, addresses) => ({
    headline: `${code(placed.site.id)} will abandon ${objectCount(addresses)} in ${placeName(place)}.`,
    detail: `The plan makes ${codeList(addresses)} again in another place. The old ones keep running, unmanaged.`,
    fix: moveAdvice(place),
  }))
}

/** Objects that a destroy plan lacks. If it finds others in the same place, they were deleted by hand and do not count. */
function missedByDestroyPlan(placed: PlacedPlan): Risk[] {
  const key = ({ before }: PlacedObject): string => `${before.account}/${before.region}`
  const reached = new Set(placed.objects.filter(({ cloud, change }) => cloud && change.before !== null).map(key))
  const missed = placed.lost.filter((object) => !object.cloud || !reached.has(key(object)))
  return riskAbout(placed, RULE, missed, (addresses, objects) => {
    const places = [...new Set(objects.map(({ before }) => placeName(before)).filter(Boolean))]
      .slice(0, 3)
      .join(' and ')
    return {
      headline: `Retiring ${code(placed.site.id)} would leave ${objectCount(addresses)} behind${places && ` in ${places}`}.`,
      detail: `Its state holds ${codeList(addresses)}, but the destroy plan does not find them, so it may be aimed at another region or account.`,
      fix: `Check the provider's region and the credentials. If they were deleted by hand, run:`,
      snippet: stateRemoval(placed.site.command, addresses),
    }
  })
}
