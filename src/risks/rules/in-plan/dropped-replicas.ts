import { REDUNDANCY_ARGUMENTS, isGeoRedundant } from '../../../clouds/azure.js'
import { valuesAt } from '../../../clouds/cloud.js'
import { holdsData } from '../../../clouds/index.js'
import { dig, isList, isRecord, textAt } from '../../../common/json.js'
import { groupBy, unique } from '../../../common/lists.js'
import { code, codeList, plural } from '../../../common/words.js'
import type { Risk, Wording } from '../../finding.js'
import type { PlacedObject, PlacedPlan } from '../../places/placed-plan.js'
import { riskAbout } from '../../wording.js'

function isUnknownAt(unknown: unknown, [step, ...rest]: string[]): boolean {
  if (isList(unknown)) return unknown.some((item) => isUnknownAt(item, step === undefined ? [] : [step, ...rest]))
  return unknown === true || (step !== undefined && isRecord(unknown) && isUnknownAt(dig(unknown, step), rest))
}

/** The regions or zones that an update takes out of the argument which lists an object's copies. */
function droppedPlaces({ change, cloud }: PlacedObject): string[] {
  const path = change.kind === 'update' ? cloud?.replicaArguments[change.type] : undefined
  if (path === undefined || isUnknownAt(change.afterUnknown, path.split('.'))) return []
  // Azure takes `West Europe` for `westeurope`.
  const placesIn = (values: unknown): string[] =>
    valuesAt(values, path).map((place) => place.toLowerCase().replaceAll(' ', ''))
  return unique(placesIn(change.before).filter((place) => !placesIn(change.after).includes(place))).sort()
}

/** An update can destroy too. It is `destroy-data` where the copy holds data, and else `destroy-in-old-region`. */
export function droppedReplicas(placed: PlacedPlan): Risk[] {
  const dropping = placed.objects.filter((object) => droppedPlaces(object).length > 0)
  const groups = groupBy(dropping, (object) => [holdsData(object.change.type), ...droppedPlaces(object)].join())
  return [...groups.values()].flatMap((objects) => {
    const places = droppedPlaces(objects[0])
    return riskAbout(
      placed,
      holdsData(objects[0].change.type) ? 'destroy-data' : 'destroy-in-old-region',
      objects,
      (addresses) => ({
        headline: `${code(placed.site.id)} will destroy ${plural(addresses.length * places.length, 'replica')} in ${codeList(places)}.`,
        detail: `Terraform shows an update of ${codeList(addresses)}, but dropping a region from its arguments takes down what it has there.`,
        fix: `List ${codeList(places)} there again. If nothing uses that copy any more, accept this.`,
      }),
      `replicas in ${places.join()}`,
    )
  })
}

/** Azure keeps a copy in a second region that no argument names. A lower redundancy drops it. */
export function droppedPairedCopies(placed: PlacedPlan): Risk[] {
  const dropping = placed.objects.filter(({ change: { kind, type, before, after } }) => {
    const [old, next] = [before, after].map((values) => textAt(values, REDUNDANCY_ARGUMENTS[type] ?? ''))
    return kind === 'update' && old && next && isGeoRedundant(old) && !isGeoRedundant(next)
  })
  const describe = (addresses: string[], objects: PlacedObject[]): Wording => ({
    headline: `${code(placed.site.id)} will destroy ${plural(addresses.length, 'replica')} in the paired region.`,
    detail: `Terraform shows an update of ${codeList(addresses)}, but Azure keeps no copy in a second region at the new redundancy.`,
    fix: `Put ${codeList(unique(objects.flatMap(({ change }) => REDUNDANCY_ARGUMENTS[change.type] ?? [])))} back. If one region is enough, accept this.`,
  })
  return riskAbout(placed, 'destroy-data', dropping, describe, 'replicas in the paired region')
}
