import { type UniqueName, valuesAt } from '../../clouds/cloud.js'
import { dig, digest, textAt } from '../../common/json.js'
import { groupBy, unique } from '../../common/lists.js'
import { code, codeList, plural } from '../../common/words.js'
import { HIDDEN, type Secrets } from '../../secrets/secrets.js'
import type { Risk } from '../finding.js'
import type { GlobalObject } from '../fleet-facts.js'
import { accountLabel, type PlacedObject, type PlacedPlan } from '../placed-plan.js'

/** The names that an object takes: several where an argument is a list, and none while a part is unknown. */
function namesOf(placed: PlacedPlan, { change }: PlacedObject, { attributes }: UniqueName): string[][] {
  // A retired location holds its names until the end of the rollout.
  const values = placed.site.retire ? change.before : change.after
  const choices = attributes.map((attribute) => {
    const path = attribute.replace(/\?$/, '')
    const found = valuesAt(values, path)
    const isPending = dig(change.afterUnknown, path) === true && placed.code.setsAny(change, [path])
    return found.length === 0 && path !== attribute && !isPending ? [''] : found
  })
  return choices.reduce<string[][]>(
    (names, parts) => names.flatMap((name) => parts.map((part) => [...name, part])),
    values === null ? [] : [[]],
  )
}

/** The objects that a location creates or owns whose name is unique across regions. */
export function globalObjectsOf(placed: PlacedPlan, secrets: Secrets): GlobalObject[] {
  return placed.objects.flatMap((object) => {
    const { change, cloud } = object
    return (cloud?.uniqueNames[change.type] ?? []).flatMap((uniqueName) => {
      // Some AWS types act on the account that they are given.
      const isGiven = !uniqueName.attributes.includes('account_id') && placed.code.setsAny(change, ['account_id'])
      const account = isGiven ? (textAt(change.after, 'account_id') ?? placed.site.id) : accountLabel(placed, object)
      return namesOf(placed, object, uniqueName).map((parts) => {
        // A DNS name may end in a dot.
        const name = parts.map((part) => part.toLowerCase().replace(/\.$/, '')).join(' ')
        const isMarked = uniqueName.attributes.some((path) => dig(change.afterSensitive, path) === true)
        return {
          key: digest([change.type, uniqueName.scope === 'account' && account, name], 16),
          address: secrets.scrub(change.address),
          name: isMarked || secrets.isIn(parts) ? HIDDEN : parts.join(' ').trim() || change.type,
        }
      })
    })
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
        detail: `Only one ${codeList(unique(shown.map(({ name }) => name)))} can exist (${codeList(addresses)}), so the second apply fails, or silently overwrites the first.`,
        fix: 'Put the region in the name, or create it in the home region only with `${is_home}`.',
      }
    },
  })
  return new Map([...groupBy(contested, ({ id }) => id)].map(([id, own]) => [id, [toRisk(id, own)]]))
}
