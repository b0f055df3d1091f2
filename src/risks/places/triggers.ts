import { isOtherAccount, type Place } from '../../clouds/cloud.js'
import { CLOUDS, isRegionCode } from '../../clouds/index.js'
import { dig, type Path, textsWithPaths } from '../../common/json.js'
import type { Change } from '../../plan/plan.js'
import { HIDDEN } from '../../secrets/secrets.js'
import type { Site } from './placed-plan.js'

const TRIGGERS: Record<string, string[]> = {
  null_resource: ['triggers'],
  terraform_data: ['triggers_replace', 'input'],
}
const OTHER_END = /peer|replica|source|destination|target|remote|backup|secondary|failover|home|primary|^dr_/i

/** The regions in a text, which may be a region, a zone, an ARN or a command. */
function regionsIn(text: string): string[] {
  const candidates = [text.toLowerCase().replaceAll(' ', ''), ...text.split(/[^\w-]+/)]
  return candidates.flatMap((word) => [word, word.replace(/(?<=\d)-?[a-z]$/, '')]).filter(isRegionCode)
}

/** The old region or account that the triggers of a `null_resource` or `terraform_data` name. */
export function oldPlaceInTriggers(change: Change, site: Site): Place | undefined {
  const texts = (TRIGGERS[change.type] ?? []).flatMap((attribute) =>
    textsWithPaths(dig(change.before, attribute), [attribute]),
  )
  const namesHome = texts.some(([, text]) => regionsIn(text).some((region) => site.regions.includes(region)))

  for (const [path, old] of texts) {
    const next = dig(change.after, ...path)
    if (next === old) continue
    const mayBeKnownLater = change.kind === 'replace' && typeof next !== 'string' && !isRegionCode(old)
    const isOtherEnd = namesHome || path.some((step) => OTHER_END.test(String(step)))
    const nextText = typeof next === 'string' ? next : ''
    const place =
      swappedPlace(old, nextText, site) ??
      (mayBeKnownLater || isOtherEnd ? undefined : droppedRegion(old, nextText, site))
    if (!place) continue
    // Scrubbing knows whole secrets, and this place may be only a piece of one.
    return isSensitive(change, path) ? { region: place.region && HIDDEN, account: place.account && HIDDEN } : place
  }
  return undefined
}

function isSensitive({ beforeSensitive, afterSensitive }: Change, path: Path): boolean {
  return [beforeSensitive, afterSensitive].some((marks) =>
    path.some((_, index) => dig(marks, ...path.slice(0, index + 1)) === true),
  )
}

/** The old region or account, where the new text has the location's own in its position. */
function swappedPlace(old: string, next: string, { regions, accountId }: Site): Place | undefined {
  const isOldRegion = (word: string): boolean =>
    !regions.includes(word) && (isRegionCode(word) || !regions.some(isRegionCode))
  const isOldAccount = (word: string): boolean => CLOUDS.some((cloud) => isOtherAccount(cloud, word, accountId))
  const region = replacedWord(old, next, regions, isOldRegion)
  const account = replacedWord(old, next, accountId ? [accountId] : [], isOldAccount)
  return (region ?? account) ? { region, account } : undefined
}

/** Another region that the trigger stops naming. */
function droppedRegion(old: string, next: string, { regions }: Site): Place | undefined {
  const kept = [...regions, ...regionsIn(next)]
  const region = regionsIn(old).find((named) => !kept.includes(named))
  return region ? { region } : undefined
}

/** The word in `old` that one of `own` replaces in `next`, if nothing else differs. */
function replacedWord(
  old: string,
  next: string,
  own: string[],
  accepts: (word: string) => boolean,
): string | undefined {
  for (const word of own) {
    const at = next.indexOf(word)
    const [head, tail] = [next.slice(0, at), next.slice(at + word.length)]
    const replaced = old.slice(head.length, old.length - tail.length)
    if (at >= 0 && old.startsWith(head) && old.endsWith(tail) && replaced && accepts(replaced)) return replaced
  }
  return undefined
}
