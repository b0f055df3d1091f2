import { dig, isEqual, isRecord, leaves } from '../../../common/json.js'
import { unique } from '../../../common/lists.js'
import { code, codeList } from '../../../common/words.js'
import { doesSomething } from '../../../plan/plan.js'
import { callerValues } from '../../../plan/fingerprint/unrepeatable.js'
import type { Risk } from '../../finding.js'
import type { PlacedPlan } from '../../places/placed-plan.js'
import { riskAbout } from '../../wording.js'

/** A shorter name, such as that of a role called `plan`, counts only where it is a whole value. */
const SHORTEST_INSIDE_TEXT = 16

export const CALLER_CURE =
  'Name the identity that should have the access, in a variable, and do not read it from whoever runs Terraform. Many modules have a switch for this, such as `enable_cluster_creator_admin_permissions` and `kms_key_administrators` in the EKS module.'

/** With one identity for plans and another for applies, such an object is wrong in one of them. */
export function dependsOnCaller(placed: PlacedPlan): Risk[] {
  const callers = callerValues(placed.plan.dataReads)
  if (callers.length === 0) return []
  const sourcesIn = (value: unknown): string[] => {
    const texts = leaves(value).filter((leaf) => typeof leaf === 'string')
    const holds = (own: string): boolean =>
      texts.some((text) => text === own || (own.length >= SHORTEST_INSIDE_TEXT && text.includes(own)))
    return callers.filter(({ value: own }) => holds(own)).map(({ address }) => address)
  }
  const { hasTwoIdentities, id } = placed.site
  const sources: string[] = []
  const objects = placed.objects.filter(({ change }) => {
    const { before, after } = change
    if (!doesSomething(change) || !isRecord(after)) return false
    const changed = Object.keys(after).filter((name) => !isEqual(dig(before, name), after[name]))
    // Without two identities in the config, the sign is that the caller takes the place of someone else.
    const telling = changed.filter(
      (name) => hasTwoIdentities || (dig(before, name) && sourcesIn(dig(before, name)).length === 0),
    )
    const found = sourcesIn(telling.map((name) => after[name]))
    sources.push(...found)
    return found.length > 0
  })
  return riskAbout(placed, 'depends-on-caller', objects, (addresses) => ({
    headline: `${code(id)} writes the identity that made this plan into ${codeList(addresses)}.`,
    detail: `The value comes from ${codeList(unique(sources))}. ${
      hasTwoIdentities
        ? 'The config signs in with one identity for plans and another for applies, so this gives the access to the one for plans.'
        : 'If applies sign in as another identity, this change shows in every pull request and can never be applied.'
    }`,
    fix: CALLER_CURE,
  }))
}
