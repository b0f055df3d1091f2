import { code, codeList } from '../../../common/words.js'
import { type Change, destroys, isKnownAction } from '../../../plan/plan.js'
import { blocksOf } from '../../../source/module.js'
import type { Risk } from '../../finding.js'
import type { PlacedObject, PlacedPlan } from '../../places/placed-plan.js'
import { isLeftRunning } from '../../removal.js'
import { objectCount, riskAbout } from '../../wording.js'
import { losesData } from './destroy-data.js'
import { placeTornDown } from './destroy-in-old-region.js'
import { isRetiredObject } from './retirement.js'

/** These live only in the state or on the runner. A generated password or key is no helper: it cannot be had again. */
const HELPER = /^(null_resource|terraform_data|(time|local|archive)_\w+|random_(?!password$|bytes$)\w+)$/

/** Whether the plan destroys a helper object, and runs no command to do so. */
export function isHarmlessHelper({ code: root }: PlacedPlan, change: Change): boolean {
  if (!destroys(change) || !isKnownAction(change.actions) || !HELPER.test(change.type)) return false
  // A plan's own account of the code does not say when a provisioner runs.
  const block = root.declarationOf(change)?.block
  const mayRunOne = block ? !block.source && blocksOf(block, 'provisioner').length > 0 : root.roots.length === 0
  return !mayRunOne && !root.runsDestroyProvisioner(change)
}

export function destroy(placed: PlacedPlan): Risk[] {
  const hasOwnRule = (object: PlacedObject): boolean =>
    (isLeftRunning(object.change) && !placed.code.runsDestroyProvisioner(object.change)) ||
    losesData(object) ||
    isRetiredObject(placed, object) ||
    placeTornDown(placed, object) !== undefined
  const others = placed.objects.filter(
    (object) => destroys(object.change) && !hasOwnRule(object) && !isHarmlessHelper(placed, object.change),
  )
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
