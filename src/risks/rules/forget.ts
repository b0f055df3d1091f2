import { code, codeList } from '../../common/words.js'
import { forgets } from '../../plan/plan.js'
import type { Risk } from '../finding.js'
import type { PlacedPlan } from '../placed-plan.js'
import { objectCount, riskAbout } from '../wording.js'

export function forget(placed: PlacedPlan): Risk[] {
  const forgotten = placed.objects.filter(({ change }) => forgets(change))
  return riskAbout(placed, 'forget', forgotten, (addresses) => ({
    headline: `${code(placed.site.id)} will stop managing ${objectCount(addresses)}.`,
    detail: `Terraform drops ${codeList(addresses)} from the state without deleting anything.`,
    fix: 'Import them where they belong, or set `destroy = true` to delete them.',
  }))
}
