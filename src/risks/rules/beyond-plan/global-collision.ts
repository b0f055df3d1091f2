import { type Claim, type Cloud, type UniqueName, valuesAt } from '../../../clouds/cloud.js'
import { digest, type Fields, isRecord, leaves, textAt } from '../../../common/json.js'
import { groupBy, unique } from '../../../common/lists.js'
import { code, codeList, plural } from '../../../common/words.js'
import type { Change } from '../../../plan/plan.js'
import { HIDDEN, markedIn, type Secrets } from '../../../secrets/secrets.js'
import type { Risk } from '../../finding.js'
import type { GlobalObject } from '../../fleet-facts.js'
import { accountLabel, type PlacedObject, type PlacedPlan, regionInUse } from '../../places/placed-plan.js'

/** The object's attributes. An argument that is set to an unknown value is undefined, and any other unknown is null. */
function valuesOf({ site, code }: PlacedPlan, { change }: PlacedObject): Fields | undefined {
  // A retired location holds its names until the end of the rollout.
  const values = site.retire ? change.before : change.after
  if (!isRecord(values)) return undefined
  const unknown = Object.entries(isRecord(change.afterUnknown) ? change.afterUnknown : {})
    .filter(([, mark]) => mark === true)
    .map(([name]): [string, unknown] => [name, code.setsAny(change, [name]) ? undefined : null])
  return { ...values, ...Object.fromEntries(unknown) }
}

/** The names that an object takes: several where an argument is a list, and none while a part is unknown. */
function namesOf(values: Fields, { attributes }: UniqueName): string[][] {
  const choices = attributes.map((attribute) => {
    const path = attribute.replace(/\?$/, '')
    const found = valuesAt(values, path)
    const isPending = path in values && values[path] === undefined
    return found.length === 0 && path !== attribute && !isPending ? [''] : found
  })
  return choices.reduce<string[][]>(
    (names, parts) => names.flatMap((name) => parts.map((part) => [...name, part])),
    [[]],
  )
}

function claimsOf(placed: PlacedPlan, object: PlacedObject, cloud: Cloud): Claim[] {
  const [{ change }, { code }] = [object, placed]
  const listed = cloud.uniqueNames[change.type]
  const values = (listed ?? 'claimsOf' in cloud) ? valuesOf(placed, object) : undefined
  if (!values) return []
  if (listed)
    return listed.flatMap((name) =>
      namesOf(values, name).map((parts) => ({ kind: change.type, scope: name.scope, parts })),
    )
  const isSet = (argument: string): boolean => !code.declarationOf(change) || code.setsAny(change, [argument])
  const defaults = { region: regionInUse(placed, object), account: accountLabel(placed, object) }
  return cloud.claimsOf?.({ type: change.type, values, isSet, defaults }) ?? []
}

/** Scrubbing knows whole secrets, and a part of a name may be only a piece of one. */
function isPartOfSecret({ before, after, beforeSensitive, afterSensitive }: Change, parts: string[]): boolean {
  const marked = after === null ? markedIn(before, beforeSensitive) : markedIn(after, afterSensitive)
  return leaves(marked).some((secret) => parts.some((part) => part !== '' && String(secret).includes(part)))
}

/** The objects that a location creates or owns whose name is unique across regions. */
export function globalObjectsOf(placed: PlacedPlan, secrets: Secrets): GlobalObject[] {
  return placed.objects.flatMap((object) => {
    const { change, cloud } = object
    return (cloud ? claimsOf(placed, object, cloud) : []).map(({ kind, scope, parts, isShared }) => {
      // Some AWS types act on the account that they are given.
      const given = textAt(change.after ?? change.before, 'account_id')
      const isGiven = !parts.includes(given ?? '') && placed.code.setsAny(change, ['account_id'])
      const account = isGiven ? (given ?? placed.site.id) : accountLabel(placed, object)
      // A DNS name may end in a dot.
      const name = parts.map((part) => part.toLowerCase().replace(/\.$/, '')).join(' ')
      return {
        key: digest([kind, scope === 'account' && account, name], 16),
        address: secrets.scrub(change.address),
        name: isPartOfSecret(change, parts) || secrets.isIn(parts) ? HIDDEN : parts.join(' ').trim() || change.type,
        ...(isShared && { isShared }),
      }
    })
  })
}

/** The risks by location id. */
export function globalCollisions(
  results: readonly { id: string; globalObjects?: GlobalObject[] }[],
): Map<string, Risk[]> {
  const claims = results.flatMap(({ id, globalObjects = [] }) => globalObjects.map((object) => ({ ...object, id })))
  const byKey = groupBy(claims, ({ key }) => key)
  const exclusive = groupBy(
    claims.filter(({ isShared }) => !isShared),
    ({ key }) => key,
  )
  const rivalOf = ({ id, key, isShared }: (typeof claims)[number]): string | undefined =>
    (isShared ? exclusive : byKey).get(key)?.find((other) => other.id !== id)?.id
  const contested = claims.filter(rivalOf)
  const toRisk = (id: string, own: typeof claims): Risk => ({
    rule: 'global-collision',
    addresses: own.map(({ address }) => address),
    describe: (addresses) => {
      const shown = own.filter(({ address }) => addresses.includes(address))
      const rival = shown.map(rivalOf)[0] ?? ''
      const hasGrants = addresses.some(
        (address) => /_iam_(binding|policy)\./.test(address) && address.includes('google_'),
      )
      return {
        headline: `${code(id)} and ${code(rival)} claim ${plural(addresses.length, 'global object')} by the same name.`,
        detail: `Only one ${codeList(unique(shown.map(({ name }) => name)))} can exist (${codeList(addresses)}), so the second apply fails, or silently overwrites the first.`,
        fix: `${hasGrants ? 'For a grant, use `_iam_member`, which leaves other members alone. Otherwise put' : 'Put'} the region in the name, or create it in the home region only with \`\${is_home}\`.`,
      }
    },
  })
  return new Map([...groupBy(contested, ({ id }) => id)].map(([id, own]) => [id, [toRisk(id, own)]]))
}
