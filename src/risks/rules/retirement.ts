import { code, codeList } from '../../common/words.js'
import { destroys } from '../../plan/plan.js'
import type { Risk } from '../finding.js'
import { isInRetiredRegion, type PlacedObject, type Subject } from '../placed-plan.js'
import { objectCount, riskAbout } from '../wording.js'

export function isRetiredObject(subject: Subject, object: PlacedObject): boolean {
  return destroys(object.change) && (subject.site.retire === 'destroy' || isInRetiredRegion(subject, object))
}

export function retirement(subject: Subject): Risk[] {
  const { site } = subject
  const retired = subject.objects.filter((object) => isRetiredObject(subject, object))
  return riskAbout(subject, 'retirement', retired, (addresses, objects) => {
    const regions = [...new Set(objects.flatMap(({ before }) => before.region ?? []))]
    const what = site.retire ? code(site.id) : `${codeList(regions)} in ${code(site.id)}`
    const provisioned = objects.some(({ change }) => subject.code.runsDestroyProvisioner(change))
    return {
      headline: `Retiring ${what} destroys ${objectCount(addresses)}.`,
      detail: `That is ${codeList(addresses)}${site.retire ? ', after every other location is applied' : ''}.${provisioned ? ' Destroy provisioners will run.' : ''}`,
      fix: 'Accept this once nothing uses them. To leave them running, write `keep` in place of `destroy`.',
    }
  })
}
