import { locksAgainstDeleting } from '../../../clouds/azure-locks.js'
import { settingsThatUnprotect } from '../../../clouds/deletion.js'
import { unique } from '../../../common/lists.js'
import { code, codeList, plural } from '../../../common/words.js'
import { stays } from '../../../plan/plan.js'
import type { Risk } from '../../finding.js'
import { isInRetiredRegion, type PlacedObject, type PlacedPlan } from '../../places/placed-plan.js'
import { takesDown } from '../../removal.js'
import { riskAbout } from '../../wording.js'

const MOST_NAMED = 10

export function deletionProtected(placed: PlacedPlan): Risk[] {
  const { site } = placed
  // The state's values count, because Terraform does not update an object before it deletes it.
  const settingsOf = ({ change }: PlacedObject): string[] => settingsThatUnprotect(change.type, change.before)
  const locksOn = locksAgainstDeleting(placed.plan.changes.filter(stays))
  const locksOf = ({ change }: PlacedObject): string[] => locksOn(change).map(({ address }) => address)
  const guarded = placed.objects.filter(
    (object) => takesDown(object.change) && settingsOf(object).length + locksOf(object).length > 0,
  )
  return riskAbout(placed, 'deletion-protected', guarded, (addresses, objects) => {
    const [settings, locks] = [unique(objects.flatMap(settingsOf)), unique(objects.flatMap(locksOf))]
    const lift = [
      settings.length > 0 && `set ${codeList(settings, MOST_NAMED)}`,
      locks.length > 0 && `remove the lock ${codeList(locks, MOST_NAMED)}`,
    ]
    const isRetired = site.retire !== undefined || objects.some((object) => isInRetiredRegion(placed, object))
    const [keep, again] = isRetired
      ? ['list the region as before, without `retire`', 'retire it']
      : ['leave out the change that deletes or replaces them', 'make that change']
    return {
      headline: `${code(site.id)} cannot destroy ${plural(addresses.length, 'protected object')}.`,
      detail: `The apply will fail on ${codeList(addresses, MOST_NAMED)}, after it has destroyed what it can. Lifting the protection in the same apply comes too late.`,
      fix: `Take two steps. First ${keep}, ${lift.filter(Boolean).join(', ')}, and apply. Then ${again}.`,
    }
  })
}
