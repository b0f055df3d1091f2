import type { Cloud, Place } from '../../clouds/cloud.js'
import { cloudOf } from '../../clouds/index.js'
import type { Environment } from '../../common/files.js'
import { isRecord, textAt } from '../../common/json.js'
import { cached, unique } from '../../common/lists.js'
import type { Retirement } from '../../matrix/location.js'
import { type Change, isLost, type Plan } from '../../plan/plan.js'
import type { State } from '../../plan/state.js'
import type { Scope } from '../../source/evaluate.js'
import { inferFromBase, inferRegions } from './inference.js'
import { takesProviderAccount } from './own-choice.js'
import type { PlacedObject } from './placed-object.js'
import { RootCode } from '../root-code.js'

/** What the rules need to know of a location. */
export interface Site {
  id: string
  tool: string
  /** The command that runs the tool on this state, for use in advice. */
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
  /** Attribute paths that may differ on each run. */
  volatile?: string[]
  /** The account of the `aws-role`. */
  roleAccount?: string
  /** The config signs in as one identity for plans and another for applies. */
  hasTwoIdentities?: boolean
  /** What Terraform runs with, which tells a provider where to point when its block does not. */
  environment?: Environment
  /** The same state in the base commit. */
  former?: { site: Site; source: Scope }
}

export type { PlacedObject }

/** One location's plan, with a place for each object. */
export interface PlacedPlan {
  site: Site
  plan: Plan
  code: RootCode
  /** The code of the same state in the base commit. */
  formerCode?: RootCode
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
  if (!site.former || site.retire) return placed
  const formerCode = new RootCode([site.former.source], state?.providers, site.former.site.environment)
  const { region, accountId, roleAccount } = site.former.site
  inferFromBase(placed.lost, { region, account: accountId ?? roleAccount }, formerCode)
  return { ...placed, formerCode }
}

/** A destroy plan reports no drift, so its lost objects are the `stateObjects` that it does not list. */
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
        (object) =>
          object.cloud === cloud &&
          object.provider?.isDeliberate === false &&
          (!object.provider.accountVariable || takesProviderAccount(code, object)),
      )?.provider
      const role = cloud.providers.includes('aws') && !provider?.setsAccount ? site.roleAccount : undefined
      return textAt(caller?.values, cloud.callerIdentity.attribute) ?? provider?.place.account ?? role
    })
  const clouds = unique([...objects, ...lost].flatMap(({ cloud }) => cloud ?? []))
  return { site, plan, code, objects, lost, clouds, accountInUse }
}

/** The region in which Terraform makes or finds an object, as far as it can be known. */
export function regionInUse({ site }: PlacedPlan, { after, provider }: PlacedObject): string | undefined {
  return (
    after.region ?? provider?.place.region ?? (provider?.isDeliberate && provider.setsRegion ? undefined : site.region)
  )
}

/** A text that is equal for objects in the same account, even when the account's id is not known. */
export function accountLabel(
  { site, code }: PlacedPlan,
  { change, cloud, provider, before, after }: PlacedObject,
): string {
  const isElsewhere =
    (provider?.isDeliberate === true && provider.setsAccount) ||
    code.setsAny(change, cloud?.placeArguments.account ?? [])
  const own = after.account ?? before.account
  if (isElsewhere) return own ?? provider?.place.account ?? site.id
  // Where even a new object shows its account, that stands in for a provider's that cannot be read.
  const showsAccount = provider?.hidesAccount && cloud?.accountAttribute
  return site.accountId ?? (showsAccount ? own : provider?.place.account) ?? site.account ?? ''
}

/** How a region is retired from a state that holds many. */
export function retirementOf(site: Site, region: string | undefined): Retirement | undefined {
  return site.region === undefined ? site.retiredRegions?.[region ?? ''] : undefined
}

export function isInRetiredRegion({ site }: PlacedPlan, { before }: PlacedObject): boolean {
  return retirementOf(site, before.region) === 'destroy'
}
