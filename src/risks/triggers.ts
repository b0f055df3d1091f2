import { dig, isList, isRecord } from '../common/json.js'
import type { Change } from '../plan/plan.js'
import type { Place } from './clouds/cloud.js'
import { isRegionCode } from './clouds/index.js'
import type { Site } from './subject.js'

const TRIGGERS: Record<string, string[]> = {
  null_resource: ['triggers'],
  terraform_data: ['triggers_replace', 'input'],
}
const OTHER_END = /peer|replica|source|destination|target|remote|backup|secondary|failover|home|primary|^dr_/i

type Path = (string | number)[]

function textsIn(value: unknown, path: Path): [Path, string][] {
  if (typeof value === 'string') return [[path, value]]
  if (isList(value)) return value.flatMap((item, index) => textsIn(item, [...path, index]))
  return isRecord(value) ? Object.entries(value).flatMap(([key, field]) => textsIn(field, [...path, key])) : []
}

/** The region that the text is, or that it gives as a zone, in an ARN or as a word of a command. */
function regionsIn(text: string): string[] {
  const candidates = [text.toLowerCase().replaceAll(' ', ''), ...text.split(/[^\w-]+/)]
  return candidates.flatMap((word) => [word, word.replace(/(?<=\d)-?[a-z]$/, '')]).filter(isRegionCode)
}

/** The old region or account that the triggers of a `null_resource` or `terraform_data` name. */
export function oldPlaceInTriggers(change: Change, site: Site): Place | undefined {
  const texts = (TRIGGERS[change.type] ?? []).flatMap((attribute) =>
    textsIn(dig(change.before, attribute), [attribute]),
  )
  const isForeign = (region: string): boolean => !site.regions.includes(region)
  const namesHome = texts.some(([, text]) => regionsIn(text).some((region) => !isForeign(region)))

  for (const [path, old] of texts) {
    const next = dig(change.after, ...path)
    if (next === old) continue
    if (typeof next === 'string') {
      const region = replacedWord(
        old,
        next,
        site.regions,
        (word) => isForeign(word) && (isRegionCode(word) || !site.regions.some(isRegionCode)),
      )
      const account = replacedWord(
        old,
        next,
        site.accountId ? [site.accountId] : [],
        (word) => /^\d{12}$/.test(word) || word === old,
      )
      if (region ?? account) return { region, account }
    }
    const mayBeKnownLater = change.kind === 'replace' && typeof next !== 'string' && !isRegionCode(old)
    if (namesHome || mayBeKnownLater || path.some((step) => OTHER_END.test(String(step)))) continue
    const stillNamed = typeof next === 'string' ? regionsIn(next) : []
    const region = regionsIn(old).find((named) => isForeign(named) && !stillNamed.includes(named))
    if (region) return { region }
  }
  return undefined
}

/** What stood in `old` where `next` has one of our own words, when nothing else differs. */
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
