import { type Cloud, isOtherAccount, type Place } from '../clouds/cloud.js'
import { cloudOf, mayBeRegionOf } from '../clouds/index.js'
import type { Environment } from '../common/files.js'
import { dig, isRecord, textAt } from '../common/json.js'
import { cached, groupBy, unique } from '../common/lists.js'
import type { Retirement } from '../matrix/location.js'
import { type Change, isLost, type Plan } from '../plan/plan.js'
import type { State } from '../plan/state.js'
import type { Scope } from '../source/evaluate.js'
import { type Provider, RootCode } from './root-code.js'

/** What the rules need to know of a location. */
export interface Site {
  id: string
  tool: string
  /** What advice starts a command with, to run the tool on this state. */
  command: string
  regions: string[]
  /** Absent when one state holds many regions. */
  region?: string
  account?: string
  accountId?: string
  retire?: Retirement
  retiredRegions?: Record<string, Retirement>
  /** Regions that the base config had in this state, and that are neither listed nor retired now. */
  droppedRegions?: string[]
  /** The account of the `aws-role`. */
  roleAccount?: string
  /** What Terraform runs with, which gives providers their default region. */
  environment?: Environment
  /** The same state in the base commit. */
  former?: { site: Site; source: Scope }
}

export interface PlacedObject {
  change: Change
  cloud?: Cloud
  provider?: Provider
  before: Place
  after: Place
  /** The object gives no region itself; `before.region` is its neighbours', or where the base commit had it. */
  isInferred?: boolean
}

/** One location's plan, with a place for each object. */
export interface PlacedPlan {
  site: Site
  plan: Plan
  code: RootCode
  objects: PlacedObject[]
  /** In the state, but not found by refresh. */
  lost: PlacedObject[]
  /** The clouds that the plan holds objects of. */
  clouds: Cloud[]
  /** The account that the default provider of a cloud works in, where the plan shows it. */
  accountInUse: (cloud: Cloud) => string | undefined
}

export function placeOf(type: string, values: unknown, identity?: unknown): Place {
  return (isRecord(values) && cloudOf(type)?.placeOf(type, values, isRecord(identity) ? identity : {})) || {}
}

/** `source` is the root module as read from disk, where it is at hand. */
export function placePlanIn(site: Site, plan: Plan, source: Scope | undefined, state?: State): PlacedPlan {
  const roots: Scope[] = [
    ...(source ? [{ ...source, variables: { ...source.variables, ...plan.variables } }] : []),
    ...(plan.configuration ? [{ module: plan.configuration, variables: plan.variables }] : []),
  ]
  const placed = placePlan(site, plan, new RootCode(roots, state?.providers, site.environment), state?.objects)
  if (site.former && !site.retire) inferFromBase(placed.lost, site.former, state)
  return placed
}

/** `stateObjects` matter to a destroy plan only: aimed at the wrong place, it reports no drift at all. */
function placePlan(site: Site, plan: Plan, code: RootCode, stateObjects: Change[] = []): PlacedPlan {
  const place = (change: Change): PlacedObject => {
    const cloud = cloudOf(change.type)
    return {
      change,
      cloud,
      provider: cloud && code.providerOf(change, cloud),
      before: placeOf(change.type, change.before, change.identity),
      after: placeOf(change.type, change.after),
    }
  }
  const planned = new Set(
    plan.changes.filter(({ before }) => before !== null).flatMap(({ address, movedFrom }) => [address, movedFrom]),
  )
  const missing = site.retire ? stateObjects.filter(({ address }) => !planned.has(address)) : plan.drift.filter(isLost)
  const objects = plan.changes.map(place)
  const lost = missing.map((change) => ({ ...place(change), after: {} }))
  inferRegions([...objects, ...lost], code)

  const accounts = new Map<Cloud, string | undefined>()
  const accountInUse = (cloud: Cloud): string | undefined =>
    cached(accounts, cloud, () => {
      const caller = plan.dataReads.find(
        (read) =>
          read.type === cloud.callerIdentity.type && code.providerOf(read, cloud, 'data')?.isDeliberate === false,
      )
      const provider = [...objects, ...lost].find(
        (object) => object.cloud === cloud && object.provider?.isDeliberate === false,
      )?.provider
      const role = cloud.providers.includes('aws') && !provider?.setsAccount ? site.roleAccount : undefined
      return textAt(caller?.values, cloud.callerIdentity.attribute) ?? provider?.place.account ?? role
    })
  const clouds = unique([...objects, ...lost].flatMap(({ cloud }) => cloud ?? []))
  return { site, plan, code, objects, lost, clouds, accountInUse }
}

/** An object without a place of its own is where all its neighbours under the same provider are, if they agree. */
function inferRegions(objects: PlacedObject[], code: RootCode): void {
  // An object that its own argument keeps somewhere says nothing about where the others are.
  const isWitness = ({ change, cloud, before, after }: PlacedObject): boolean =>
    before.region !== undefined &&
    !(after.region === before.region && code.setsAny(change, cloud?.placeArguments.region ?? []))

  const regional = objects.filter(({ change, cloud, before }) => cloud && change.before !== null && !before.global)
  const groups = groupBy(regional, ({ cloud, provider }) => (provider?.isDeliberate ? provider : cloud))
  for (const neighbours of groups.values()) {
    const [region, rival] = unique(neighbours.flatMap(({ before }) => before.region ?? []))
    if (rival !== undefined || !neighbours.some(isWitness)) continue
    for (const object of neighbours.filter(({ before }) => before.region === undefined)) {
      object.before = { ...object.before, region }
      object.isInferred = true
    }
  }
}

/** A lost object that nothing else places was where the base commit's provider pointed. */
function inferFromBase(lost: PlacedObject[], { site, source }: NonNullable<Site['former']>, state?: State): void {
  const code = new RootCode([source], state?.providers, site.environment)
  // Where the state itself names a place, it knows better: the base may never have been applied.
  const isNamed = (part: 'region' | 'account'): boolean =>
    lost.some(({ before, provider }) => before[part] !== undefined && !provider?.isDeliberate)
  const [hasRegion, hasAccount] = [isNamed('region'), isNamed('account')]
  for (const object of lost) {
    const { change, cloud, before } = object
    const provider = cloud?.isRegionalByDefault ? code.providerOf(change, cloud) : undefined
    if (!cloud || !provider) continue
    const ofLocation = provider.isDeliberate ? {} : { region: site.region, account: site.accountId ?? site.roleAccount }
    const mayBeAnywhere = before.global || code.setsAny(change, cloud.placeArguments.region)
    const region =
      mayBeAnywhere || (hasRegion && !provider.isDeliberate) ? undefined : (provider.place.region ?? ofLocation.region)
    const account = hasAccount && !provider.isDeliberate ? undefined : (provider.place.account ?? ofLocation.account)
    object.isInferred ||= before.region === undefined && region !== undefined
    object.before = { ...before, region: before.region ?? region, account: before.account ?? account }
  }
}

/** The region in which Terraform makes or finds an object, as far as it can be known. */
export function regionInUse({ site }: PlacedPlan, { after, provider }: PlacedObject): string | undefined {
  return (
    after.region ?? provider?.place.region ?? (provider?.isDeliberate && provider.setsRegion ? undefined : site.region)
  )
}

/** Equal for objects in the same account, also where nothing gives its id. */
export function accountLabel(
  { site, code }: PlacedPlan,
  { change, cloud, provider, before, after }: PlacedObject,
): string {
  const isElsewhere =
    (provider?.isDeliberate === true && provider.setsAccount) ||
    code.setsAny(change, cloud?.placeArguments.account ?? [])
  return isElsewhere
    ? (after.account ?? before.account ?? provider?.place.account ?? site.id)
    : (site.accountId ?? provider?.place.account ?? site.account ?? '')
}

/** The part of an object's last known place that is not where it belongs. Undefined when it is at home, or unknown. */
export function foreignPlace(placed: PlacedPlan, object: PlacedObject): Place | undefined {
  const { cloud, before } = object
  if (!cloud) return undefined
  const regions = regionsFor(placed, object, cloud)
  const region = before.region && regions && !regions.includes(before.region) ? before.region : undefined
  const account = isOtherAccount(cloud, before.account, accountFor(placed, object, cloud)) ? before.account : undefined
  return (region ?? account) ? { region, account } : undefined
}

/** Whether the resource's own arguments decide this part of its place: by naming it, or by a parent's full path. */
export function chooses({ code }: PlacedPlan, object: PlacedObject, part: 'region' | 'account'): boolean {
  const { change, cloud, before, after } = object
  if (!cloud) return false
  if (code.setsAny(change, cloud.placeArguments[part])) return true
  if (part === 'region') return false
  const own = after.account ?? before.account
  return Object.keys(code.declarationOf(change)?.block.attributes ?? {}).some((name) => {
    const { account } = cloud.placeOf(change.type, { id: dig(change.after ?? change.before, name) }, {})
    return account !== undefined && account === (own ?? account)
  })
}

/** False for AWS objects beside Google ones: they are not in an old region for being outside `europe-west1`. */
export function regionsApplyTo({ site: { regions }, clouds }: PlacedPlan, cloud: Cloud): boolean {
  if (regions.length === 0) return false
  const areOfCloudInUse = clouds.some((other) => regions.some((region) => other.isRegion(region)))
  return !areOfCloudInUse || regions.some((region) => mayBeRegionOf(cloud, region))
}

/** Where the object belongs. Undefined when it may be anywhere. */
function regionsFor(
  placed: PlacedPlan,
  { provider, before, change }: PlacedObject,
  cloud: Cloud,
): string[] | undefined {
  const { site, code } = placed
  const region = before.region ?? ''
  if (site.droppedRegions?.includes(region) || site.retiredRegions?.[region] === 'keep') return site.regions
  const ofLocation = regionsApplyTo(placed, cloud) ? site.regions : undefined
  if (!provider) {
    const isAliasRegion = code.deliberateProviders(cloud).some(({ place }) => place.region === region)
    return isAliasRegion ? undefined : ofLocation
  }
  const ofProvider = provider.place.region ? [provider.place.region] : undefined
  if (!provider.isDeliberate) return ofLocation ?? ofProvider
  if (code.setsAny(change, cloud.placeArguments.region)) return undefined
  return provider.setsRegion ? ofProvider : ofLocation
}

function accountFor(placed: PlacedPlan, object: PlacedObject, cloud: Cloud): string | undefined {
  const { provider, change } = object
  if (provider?.isDeliberate && provider.setsAccount) return provider.place.account
  if (!provider && placed.code.deliberateProviders(cloud).some(({ setsAccount }) => setsAccount)) return undefined
  // Where a resource can name its own account, only a configured `id` says that another one is wrong.
  const mayChoose =
    cloud.placeArguments.account.length > 0 &&
    (!provider || change.kind === 'delete' || chooses(placed, object, 'account'))
  return placed.site.accountId ?? (mayChoose ? undefined : placed.accountInUse(cloud))
}

/** How a region is retired from a state that holds many. */
export function retirementOf(site: Site, region: string | undefined): Retirement | undefined {
  return site.region === undefined ? site.retiredRegions?.[region ?? ''] : undefined
}

export function isInRetiredRegion({ site }: PlacedPlan, { before }: PlacedObject): boolean {
  return retirementOf(site, before.region) === 'destroy'
}
