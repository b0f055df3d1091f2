import { isRegionCode } from '../../clouds/index.js'
import { type Change, withoutInstanceKeys } from '../../plan/plan.js'
import type { State } from '../../plan/state.js'
// Whether a state or a location of another name is in truth this location's.
import type { Location } from '../../matrix/location.js'
import { placeOf } from '../../risks/places/placed-plan.js'

/** Whether a location under a new id deploys the same code to the same place, as after `accounts` or `stacks` were added. */
export function isSamePlace(former: Location, location: Location): boolean {
  const agrees = (left?: string, right?: string): boolean => !left || !right || left === right
  const isSameAccount =
    former.accountId && location.accountId
      ? former.accountId === location.accountId
      : agrees(former.account, location.account)
  return (
    former.dir === location.dir && isSameAccount && former.regions.some((region) => location.regions.includes(region))
  )
}

export function holdsObjectsOf({ objects }: State, { regions, accountId }: Location): boolean {
  return objects.some(({ type, before, identity }) => {
    const { region = '', account } = placeOf(type, before, identity)
    return regions.includes(region) && (!account || !accountId || account === accountId)
  })
}

/** Whether a state that is in no region, as one of global objects is, holds what the location is about to create. */
export function holdsSameGlobalObjects(state: State, location: Location, planned: Change[]): boolean {
  const addresses = new Set(planned.map(({ address }) => withoutInstanceKeys(address)))
  // What an alias keeps in one region, such as a certificate for a CDN, does not put the state there.
  const isPlaced = ({ address, type, before, identity }: Change): boolean =>
    placeOf(type, before, identity).region !== undefined && !state.providers.get(address)?.name.includes('.')
  return (
    !state.objects.some(isPlaced) &&
    !isOfOtherAccount(state, location) &&
    state.objects.some(({ address }) => addresses.has(withoutInstanceKeys(address)))
  )
}

export function isOfOtherAccount(state: State | undefined, { accountId }: Location): boolean {
  const accounts =
    state?.objects.flatMap(({ type, before, identity }) => placeOf(type, before, identity).account ?? []) ?? []
  return accountId !== undefined && accounts.length > 0 && !accounts.includes(accountId)
}

/** The region in a workspace name that is the location's own name with another region in it. */
export function regionInWorkspace(name: string, { workspace, region }: Location): string | undefined {
  const [head = '', tail] = region ? workspace.split(region) : []
  if (tail === undefined || !name.startsWith(head) || !name.endsWith(tail)) return undefined
  const other = name.slice(head.length, name.length - tail.length)
  return isRegionCode(other) ? other : undefined
}
