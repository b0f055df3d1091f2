import { digest, textAt } from '../../common/json.js'
import { groupBy, unique } from '../../common/lists.js'
import { code, codeList, plural } from '../../common/words.js'
import type { Secrets } from '../../secrets/secrets.js'
import type { Risk } from '../finding.js'
import type { PlacedPlan } from '../placed-plan.js'

interface GlobalObject {
  key: string
  address: string
  name: string
}

/** The objects that a location creates or owns whose name is unique across regions. */
export function globalObjectsOf(placed: PlacedPlan, secrets: Secrets): GlobalObject[] {
  const { site } = placed
  return placed.objects.flatMap(({ change, cloud, provider, before, after }) => {
    const uniqueName = cloud?.uniqueNames[change.type]
    // A retired location holds its names until the end of the rollout.
    const name = uniqueName && textAt(site.retire ? change.before : change.after, uniqueName.attribute)
    if (!cloud || !name || secrets.isIn(name)) return []
    const isElsewhere =
      (provider?.isDeliberate === true && provider.setsAccount) ||
      placed.code.setsAny(change, cloud.placeArguments.account)
    const account = isElsewhere
      ? (after.account ?? before.account ?? provider?.place.account ?? site.id)
      : (site.accountId ?? provider?.place.account ?? site.account ?? '')
    return {
      key: digest([change.type, uniqueName.scope === 'account' && account, name.toLowerCase()], 16),
      address: change.address,
      name,
    }
  })
}

/** The risks by location id. */
export function globalCollisions(
  results: readonly { id: string; globalObjects?: GlobalObject[] }[],
): Map<string, Risk[]> {
  const claims = results.flatMap(({ id, globalObjects = [] }) => globalObjects.map((object) => ({ ...object, id })))
  const owners = new Map(
    [...groupBy(claims, ({ key }) => key)].map(([key, members]) => [key, unique(members.map(({ id }) => id))]),
  )
  const contested = claims.filter(({ key }) => (owners.get(key)?.length ?? 0) > 1)
  const toRisk = (id: string, own: typeof claims): Risk => ({
    rule: 'global-collision',
    addresses: own.map(({ address }) => address),
    describe: (addresses) => {
      const shown = own.filter(({ address }) => addresses.includes(address))
      const rival = owners.get(shown[0]?.key ?? '')?.find((other) => other !== id) ?? ''
      return {
        headline: `${code(id)} and ${code(rival)} claim ${plural(addresses.length, 'global object')} by the same name.`,
        detail: `Only one ${codeList(shown.map(({ name }) => name))} can exist (${codeList(addresses)}), so the second apply fails or takes it over.`,
        fix: 'Put the region in the name, or create it in the home region only with `${is_home}`.',
      }
    },
  })
  return new Map([...groupBy(contested, ({ id }) => id)].map(([id, own]) => [id, [toRisk(id, own)]]))
}
