import { isOtherAccount, type Place } from '../../clouds/cloud.js'
import { textAt } from '../../common/json.js'
import { groupBy } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import { destroys } from '../../plan/plan.js'
import type { Risk, Wording } from '../finding.js'
import { chooses, foreignPlace, isInRetiredRegion, type PlacedObject, type PlacedPlan } from '../placed-plan.js'
import {
  homeName,
  inferenceNote,
  moveAdvice,
  objectCount,
  placeName,
  riskAbout,
  risksByPlace,
  stateRemoval,
} from '../wording.js'

const RULE = 'orphan-in-old-region'

export function orphanInOldRegion(placed: PlacedPlan): Risk[] {
  if (placed.site.retire) return missedByDestroyPlan(placed)
  const lost = placed.lost.filter((object) => object.cloud && !isInRetiredRegion(placed, object))
  const planned = new Map(placed.objects.map((object) => [object.change.address, object.after]))
  const abandoned = new Map(
    lost.map((object) => [object, abandonedPlace(placed, object, planned.get(object.change.address))]),
  )
  // What a provider loses together, it loses for one reason: also the objects that do not say where they are.
  for (const together of groupBy(lost, ({ provider, cloud }) => (provider?.isDeliberate ? provider : cloud)).values()) {
    const places = together.flatMap((object) => abandoned.get(object) ?? [])
    for (const object of together.filter((member) => !abandoned.get(member)))
      abandoned.set(
        object,
        places.find((old) => mayHaveBeenIn(object, old)),
      )
  }
  const unexplained = lost.filter((object) => !abandoned.get(object))
  return [
    ...risksByPlace(placed, RULE, [...abandoned], (...found) => describeAbandoned(placed, ...found)),
    ...lostWhole(placed, unexplained),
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
    cloud.isRegionalByDefault && textAt(change.before, 'region') === undefined && !chooses(placed, object, 'region')
  const hasOwnAccount = provider.isDeliberate && provider.setsAccount
  const account = hasOwnAccount ? provider.place.account : placed.accountInUse(cloud)
  return {
    region: followsRegion ? provider.place.region : undefined,
    account: cloud.placeArguments.account.length === 0 ? account : undefined,
  }
}

/** The part of its place that a lost object is left in. Undefined if Terraform looked there: it was deleted by hand. */
function abandonedPlace(placed: PlacedPlan, object: PlacedObject, again: Place | undefined): Place | undefined {
  const { cloud, before } = object
  const [searched, foreign] = [placeSearched(placed, object), foreignPlace(placed, object)]
  const isMissed = {
    region:
      searched.region === undefined
        ? foreign?.region !== undefined && again?.region !== before.region
        : before.region !== undefined && searched.region !== before.region,
    account:
      cloud && searched.account !== undefined
        ? isOtherAccount(cloud, before.account, searched.account)
        : foreign?.account !== undefined && again?.account !== before.account,
  }
  if (!isMissed.region && !isMissed.account) return undefined
  return { region: isMissed.region ? before.region : undefined, account: isMissed.account ? before.account : undefined }
}

function describeAbandoned(placed: PlacedPlan, place: Place, addresses: string[], objects: PlacedObject[]): Wording {
  const { site } = placed
  const [first] = objects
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
  const destroyed = placed.objects.filter(({ change }) => destroys(change)).length
  return {
    headline: `${code(site.id)} will abandon ${objectCount(addresses)} in ${placeName(place)}.`,
    detail:
      `Its state holds ${codeList(addresses)} there, but ${cause}. ` +
      `Terraform shows ${destroyed} to destroy, yet these keep running, unmanaged.${inferenceNote(objects)}`,
    fix: hasLocationMoved ? moveAdvice(place) : providerAdvice(first, place),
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

/** Nothing says that the state has moved, but a person deletes one object and rarely all. */
function lostWhole(placed: PlacedPlan, unexplained: PlacedObject[]): Risk[] {
  const isRegional = ({ cloud, change, before }: PlacedObject): boolean =>
    cloud !== undefined && change.before !== null && !before.global
  const [found, lost] = [placed.objects.filter(isRegional), unexplained.filter(isRegional)]
  // An alias has its own region and credentials, so what it still finds does not speak for the default provider.
  const isOfDefault = ({ provider }: PlacedObject): boolean => provider?.isDeliberate !== true
  const isWhole =
    (found.length === 0 && lost.length > 1) || (!found.some(isOfDefault) && lost.filter(isOfDefault).length > 1)
  return riskAbout(placed, RULE, isWhole ? unexplained : [], (addresses) => ({
    headline: `${code(placed.site.id)} no longer finds ${objectCount(addresses)}, and will drop them from its state.`,
    detail: `Terraform takes ${codeList(addresses)} for deleted. Its provider finds no regional object at all, so it may be aimed at another region, account or endpoint, while these keep running, unmanaged.`,
    fix: "Check the provider's region, its endpoints and the credentials. If they really were deleted, accept this.",
  }))
}

/** An object that is missing beside others that were found in its place was deleted by hand. */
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
