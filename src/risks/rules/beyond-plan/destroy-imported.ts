import { digest, textAt } from '../../../common/json.js'
import { groupBy, unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import { destroys, stays, withoutInstanceKeys } from '../../../plan/plan.js'
import type { Secrets } from '../../../secrets/secrets.js'
import type { Risk, Wording } from '../../finding.js'
import type { Deletion, FleetFacts } from '../../fleet-facts.js'
import { accountLabel, type PlacedObject, type PlacedPlan, placeOf, regionInUse } from '../../places/placed-plan.js'
import { takesDown } from '../../removal.js'
import { objectCount, stateRemoval } from '../../wording.js'

/** These exist in a state and nowhere else, and their ids repeat. */
const ONLY_IN_STATE = /^(random|null|time|tls)_/

/** What a location deletes, imports and holds. */
export function ownershipOf(placed: PlacedPlan, secrets: Secrets): FleetFacts {
  const keyOf = (object: PlacedObject): string[] => {
    const { change, cloud } = object
    const names = ['id', 'arn'].map((name) => textAt(change.before, name))
    // A secret id gets no key, because its digest could be guessed. Terraform cannot import by one anyway.
    if (!names.some(Boolean) || ONLY_IN_STATE.test(change.type) || secrets.certain().isIn(names)) return []
    // The identity is left out, because only some versions of a provider record it.
    const own = placeOf(change.type, change.before)
    const region = own.region ?? (cloud?.isRegionalByDefault && !own.global ? regionInUse(placed, object) : undefined)
    return [digest([change.type, names, region, cloud && (own.account ?? accountLabel(placed, object))], 16)]
  }
  const current = placed.objects.filter(({ change }) => !change.deposed)
  return {
    deletions: current
      .filter(({ change }) => takesDown(change))
      .flatMap((object) =>
        keyOf(object).map((key) => ({
          key,
          address: secrets.scrub(object.change.address),
          isUndeclared: !placed.code.declarationOf(object.change),
        })),
      ),
    importedKeys: current.filter(({ change }) => change.importing && !destroys(change)).flatMap(keyOf),
    // Another provider's id may be unique only in a cluster or a server that the plan does not name.
    heldKeys: current.filter(({ change, cloud }) => cloud && stays(change) && !change.importing).flatMap(keyOf),
  }
}

type Owner = FleetFacts & { id: string; command: string }

/** The risks by the id of the location that deletes. */
export function destroyImported(results: readonly Owner[], tool: string): Map<string, Risk[]> {
  const deleted = new Set(results.flatMap(({ deletions = [] }) => deletions.map(({ key }) => key)))
  const claims = results.flatMap(({ id, importedKeys = [], heldKeys = [] }) => [
    ...importedKeys.filter((key) => deleted.has(key)).map((key) => ({ id, key, isImport: true })),
    ...heldKeys.filter((key) => deleted.has(key)).map((key) => ({ id, key, isImport: false })),
  ])
  const claimsByKey = groupBy(claims, ({ key }) => key)

  const risksOf = (owner: Owner): Risk[] => {
    const claimsOn = ({ key }: Deletion): typeof claims =>
      claimsByKey.get(key)?.filter(({ id, isImport }) => id !== owner.id || isImport) ?? []
    const contested = owner.deletions?.filter((deletion) => claimsOn(deletion).length > 0) ?? []
    const describe: Risk['describe'] = (addresses) => {
      const shown = contested.filter(({ address }) => addresses.includes(address))
      const rivals = shown.flatMap(claimsOn)
      const verb = rivals.some(({ isImport }) => isImport) ? 'imported by' : 'held by'
      return {
        headline: `${code(owner.id)} will destroy ${objectCount(addresses)} ${verb} ${codeList(unique(rivals.map(({ id }) => id)))}.`,
        detail: `Both have ${codeList(addresses)}. The delete removes the real object, whatever the other state says afterwards.`,
        ...lettingGo(owner, shown, tool),
      }
    }
    const addresses = contested.map(({ address }) => address)
    return addresses.length > 0 ? [{ rule: 'destroy-imported', addresses, describe }] : []
  }
  return new Map(results.map((owner) => [owner.id, risksOf(owner)]))
}

function lettingGo({ id, command }: Owner, deletions: Deletion[], tool: string): Pick<Wording, 'fix' | 'snippet'> {
  const removal = stateRemoval(
    command,
    deletions.map(({ address }) => address),
  )
  if (deletions.every(({ isUndeclared }) => isUndeclared)) {
    // OpenTofu forgets by default, and refuses `lifecycle` here before 1.10.
    const lifecycle = tool === 'tofu' ? '' : '\n  lifecycle {\n    destroy = false\n  }\n'
    return {
      fix: `To let go without deleting, add this to the root module of ${code(id)} (before version 1.7, run ${code(removal)}):`,
      snippet: unique(deletions.map(({ address }) => withoutInstanceKeys(address)))
        .map((address) => `removed {\n  from = ${address}\n${lifecycle}}`)
        .join('\n'),
    }
  }
  return {
    fix: `A \`removed\` block cannot name a resource that is still in the code. To let go without deleting, run this for ${code(id)}, and plan again:`,
    snippet: removal,
  }
}
