import { code, codeList } from '../../common/words.js'
import { destroys, isKnownAction } from '../../plan/plan.js'
import type { Risk } from '../finding.js'
import type { PlacedObject, PlacedPlan } from '../placed-plan.js'
import { objectCount, riskAbout } from '../wording.js'
import { losesData } from './destroy-data.js'
import { placeTornDown } from './destroy-in-old-region.js'
import { isRetiredObject } from './retirement.js'

export function destroy(placed: PlacedPlan): Risk[] {
  const hasOwnRule = (object: PlacedObject): boolean =>
    losesData(object) || isRetiredObject(placed, object) || placeTornDown(placed, object) !== undefined
  const others = placed.objects.filter((object) => destroys(object.change) && !hasOwnRule(object))
  return riskAbout(placed, 'destroy', others, (addresses, objects) => {
    const sentence = (test: (object: PlacedObject) => boolean, say: (list: string) => string): string[] => {
      const matching = objects.filter(test).map(({ change }) => change.address)
      return matching.length > 0 ? [say(codeList(matching))] : []
    }
    return {
      headline: `${code(placed.site.id)} will destroy ${objectCount(addresses)}.`,
      detail: [
        ...sentence(
          ({ change }) => change.kind === 'delete' && isKnownAction(change.actions),
          (list) => `It deletes ${list}.`,
        ),
        ...sentence(
          ({ change }) => change.kind === 'replace',
          (list) => `It replaces ${list}.`,
        ),
        ...sentence(
          ({ change }) => !isKnownAction(change.actions),
          (list) => `The action on ${list} is unknown to tf-regions, and counts as a delete.`,
        ),
        ...sentence(
          ({ change }) => placed.code.runsDestroyProvisioner(change),
          (list) => `The destroy provisioner of ${list} will run.`,
        ),
      ].join(' '),
      fix: 'Check that this is meant.',
    }
  })
}
