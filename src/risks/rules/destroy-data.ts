import { holdsData } from '../../clouds/index.js'
import { code, codeList, plural } from '../../common/words.js'
import { destroys } from '../../plan/plan.js'
import type { Risk } from '../finding.js'
import type { PlacedObject, PlacedPlan } from '../placed-plan.js'
import { riskAbout } from '../wording.js'

export function losesData({ change }: PlacedObject): boolean {
  return destroys(change) && holdsData(change.type)
}

export function destroyData(placed: PlacedPlan): Risk[] {
  return riskAbout(placed, 'destroy-data', placed.objects.filter(losesData), (addresses, objects) => {
    const isGroup = objects.some(({ change }) => /_(resource_group|project|namespace(_v1)?)$/.test(change.type))
    return {
      headline: `${code(placed.site.id)} will destroy ${plural(addresses.length, 'object that holds', 'objects that hold')} data.`,
      detail: `The data in ${codeList(addresses)} is lost; a replacement starts empty.${isGroup ? ' A resource group, project or namespace takes everything in it along, also what the plan does not list.' : ''}`,
      fix: 'Back the data up first. After a rename, add a `moved` block; to let go without deleting, a `removed` block.',
    }
  })
}
