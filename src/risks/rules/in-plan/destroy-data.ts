import { holdsData } from '../../../clouds/index.js'
import { groupBy } from '../../../common/lists.js'
import { code, codeList, plural } from '../../../common/words.js'
import type { Risk } from '../../finding.js'
import type { PlacedObject, PlacedPlan } from '../../places/placed-plan.js'
import { takesDown } from '../../removal.js'
import { riskAbout } from '../../wording.js'
import { isRetiredObject } from './retirement.js'

const MOST_NAMED = 15
const GROUP = /_resource_group$|^[a-z]+_project$|^kubernetes_namespace/
/** The kinds of data, worst loss first. Of several kinds that match a type, the last counts. */
const KINDS = [
  GROUP,
  // Databases, and all that no other kind matches.
  /^/,
  /_kms_|_key_vault|_key$/,
  /bucket|storage|disk|volume|file_?s|share$|backup|snapshot|(glacier|services)_vault/,
  /secret/,
  /registry|ecr(public)?_repository|image|queue|topic|stream$|kafka|msk|eventhub/,
  /cache|redis|valkey|memorystore/,
  /_log(s|ging)?_|_insights$/,
]

const kindOfData = ({ change }: PlacedObject): number =>
  GROUP.test(change.type) ? 0 : KINDS.findLastIndex((kind) => kind.test(change.type))

export function losesData({ change }: PlacedObject): boolean {
  return takesDown(change) && holdsData(change.type)
}

export function destroyData(placed: PlacedPlan): Risk[] {
  const worstFirst = placed.objects.filter(losesData).sort((left, right) => kindOfData(left) - kindOfData(right))
  return riskAbout(placed, 'destroy-data', worstFirst, (addresses, objects) => {
    const types = [...groupBy(objects, ({ change }) => change.type)]
    const all =
      addresses.length <= MOST_NAMED
        ? codeList(addresses, MOST_NAMED)
        : types.map(([type, members]) => `${members.length} ${code(type)}`).join(', ')
    const hasGroup = types.some(([type]) => GROUP.test(type))
    const isReplaced = objects.some(({ change }) => change.kind === 'replace')
    return {
      headline: `${code(placed.site.id)} will destroy ${plural(addresses.length, 'object that holds', 'objects that hold')} data.`,
      detail: `The data in ${all} is lost${isReplaced ? '; a replacement starts empty' : ''}.${hasGroup ? ' A resource group, project or namespace takes everything in it along, also what the plan does not list.' : ''}`,
      fix: objects.every((object) => isRetiredObject(placed, object))
        ? 'Back the data up first, and then accept this.'
        : 'Back the data up first. After a rename, add a `moved` block; to let go without deleting, a `removed` block.',
    }
  })
}
