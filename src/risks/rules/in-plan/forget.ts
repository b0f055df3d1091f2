import { settingThatKeeps } from '../../../clouds/deletion.js'
import { unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import { forgets } from '../../../plan/plan.js'
import type { Risk } from '../../finding.js'
import type { PlacedPlan } from '../../places/placed-plan.js'
import { isLeftRunning } from '../../removal.js'
import { objectCount, riskAbout } from '../../wording.js'

export function forget(placed: PlacedPlan): Risk[] {
  const forgotten = placed.objects.filter(({ change }) => forgets(change))
  const kept = placed.objects.filter(({ change }) => isLeftRunning(change))
  const headline = (addresses: string[]): string =>
    `${code(placed.site.id)} will stop managing ${objectCount(addresses)}.`
  return [
    ...riskAbout(placed, 'forget', forgotten, (addresses) => ({
      headline: headline(addresses),
      detail: `Terraform drops ${codeList(addresses)} from the state without deleting anything.`,
      fix: 'Import them where they belong, or set `destroy = true` to delete them.',
    })),
    ...riskAbout(placed, 'forget', kept, (addresses, objects) => {
      const settings = unique(objects.flatMap(({ change }) => settingThatKeeps(change.type, change.before) ?? []))
      const isReplaced = objects.some(({ change }) => change.kind === 'replace')
      return {
        headline: headline(addresses),
        detail: `Terraform shows ${codeList(addresses)} as destroyed, but ${codeList(settings)} leaves the real object as it is.${isReplaced ? ' A replacement is a second object, and starts empty.' : ''}`,
        fix: 'Import them where they belong. To delete them, first change that setting and apply.',
      }
    }),
  ]
}
