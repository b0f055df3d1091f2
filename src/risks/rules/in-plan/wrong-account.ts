import { type Cloud, isOtherAccount } from '../../../clouds/cloud.js'
import { cloudOf, CLOUDS } from '../../../clouds/index.js'
import { unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import type { Change } from '../../../plan/plan.js'
import type { Risk } from '../../finding.js'
import { chooses } from '../../places/own-choice.js'
import { type PlacedObject, type PlacedPlan, placeOf } from '../../places/placed-plan.js'
import { stateRemoval } from '../../wording.js'

const FIX = "Check this account's credentials or role, the provider block, and its `id` in the config."

/** Whether the object is made in whatever account the location's own credentials reach. */
function followsCredentials(placed: PlacedPlan, object: PlacedObject): boolean {
  const { cloud, provider } = object
  if (!cloud || !provider || (provider.isDeliberate && provider.setsAccount)) return false
  return !chooses(placed.code, object, 'account')
}

/** The accounts that the role, the provider, the caller's identity or a new object names. */
function accountsNamed(placed: PlacedPlan, cloud: Cloud): string[] {
  const created = placed.objects.filter(
    (object) => object.cloud === cloud && object.change.kind === 'create' && followsCredentials(placed, object),
  )
  return unique(
    [placed.accountInUse(cloud), ...created.map(({ after }) => after.account)].flatMap((account) => account ?? []),
  )
}

export function wrongAccount(placed: PlacedPlan): Risk[] {
  const { id, accountId } = placed.site
  if (accountId === undefined) return []
  const others = CLOUDS.flatMap((cloud) =>
    accountsNamed(placed, cloud).filter((account) => isOtherAccount(cloud, account, accountId)),
  )
  if (others.length === 0) return []
  const affected = placed.objects.filter(
    (object) => object.change.kind !== 'none' && followsCredentials(placed, object),
  )
  const variable = placed.objects
    .map(({ provider }) => provider)
    .find((provider) => provider?.accountVariable && others.includes(provider.place.account ?? ''))?.accountVariable
  const cause = variable ? `${code(variable)} names` : "Its role, its provider's arguments or its caller identity name"
  return [
    {
      rule: 'wrong-account',
      about: others.join(),
      addresses: affected.map(({ change }) => change.address),
      describe: () => ({
        headline: `${code(id)} works in account ${codeList(others)}, not in ${code(accountId)}.`,
        detail: `${cause} that account, so every change lands there.`,
        fix: variable ? `Set ${code(`${variable}: \${account_id}`)} in \`env\`, or correct the account's \`id\`.` : FIX,
      }),
    },
  ]
}

/** Whether the plan creates objects and nothing in it shows the account. */
export function isAccountUnverified(placed: PlacedPlan): boolean {
  const { accountId } = placed.site
  const ours = placed.objects.filter((object) => followsCredentials(placed, object))
  if (accountId === undefined || !ours.some(({ change }) => change.kind === 'create')) return false
  return (
    !ours.some(({ before }) => before.account === accountId) &&
    CLOUDS.every((cloud) => accountsNamed(placed, cloud).length === 0)
  )
}

/** The addresses whose account can be checked once they exist. */
export function addressesToVerify(placed: PlacedPlan): string[] {
  const isNew = ({ change }: PlacedObject): boolean => change.kind === 'create' || change.kind === 'replace'
  return placed.objects
    .filter(
      (object) =>
        isNew(object) && followsCredentials(placed, object) && object.cloud?.isAccountId(placed.site.accountId ?? ''),
    )
    .map(({ change }) => change.address)
}

/** The check after an apply: new objects carry their account in their own ids. */
export function createdInWrongAccount(id: string, accountId: string, created: Change[], command: string): Risk[] {
  const accountOf = ({ type, before, identity }: Change): string | undefined => placeOf(type, before, identity).account
  const misplaced = created.filter((change) => {
    const cloud = cloudOf(change.type)
    return cloud && isOtherAccount(cloud, accountOf(change), accountId)
  })
  const accounts = unique(misplaced.flatMap((change) => accountOf(change) ?? []))
  if (misplaced.length === 0) return []
  return [
    {
      rule: 'wrong-account',
      about: accounts.join(),
      addresses: misplaced.map(({ address }) => address),
      describe: (addresses) => ({
        headline: `${code(id)} was applied in account ${codeList(accounts)}, not in ${code(accountId)}.`,
        detail: `${codeList(addresses)} now exist there.`,
        fix: `${FIX} Delete the objects in that account, take them out of the state with this command, and plan again:`,
        snippet: stateRemoval(command, addresses),
      }),
    },
  ]
}
