import { code, codeList } from '../../../common/words.js'
import type { Risk } from '../../finding.js'
import { isInRetiredRegion, type PlacedObject, type PlacedPlan } from '../../places/placed-plan.js'
import { takesDown } from '../../removal.js'
import { objectCount, riskAbout } from '../../wording.js'

export function isRetiredObject(placed: PlacedPlan, object: PlacedObject): boolean {
  return takesDown(object.change) && (placed.site.retire === 'destroy' || isInRetiredRegion(placed, object))
}

export function retirement(placed: PlacedPlan): Risk[] {
  const { site } = placed
  const retired = placed.objects.filter((object) => isRetiredObject(placed, object))
  return riskAbout(placed, 'retirement', retired, (addresses, objects) => {
    const regions = [...new Set(objects.flatMap(({ before }) => before.region ?? []))]
    const what = site.retire ? code(site.id) : `${codeList(regions)} in ${code(site.id)}`
    const provisioned = objects.some(({ change }) => placed.code.runsDestroyProvisioner(change))
    return {
      headline: `Retiring ${what} destroys ${objectCount(addresses)}.`,
      detail: `That is ${addresses.length > 3 && addresses.length === placed.objects.length && site.retire ? 'all that its state holds' : codeList(addresses)}${site.retire ? ', after every other location is applied' : ''}.${provisioned ? ' Destroy provisioners will run.' : ''}`,
      fix: 'Accept this once nothing uses them. To leave them running, write `keep` in place of `destroy`.',
    }
  })
}
