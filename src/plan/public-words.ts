import { cloudOf, isRegionCode } from '../clouds/index.js'
import { dig, isRecord } from '../common/json.js'
import { cached } from '../common/lists.js'
import { fieldsIn } from '../secrets/documents.js'
import { markedIn, textsIn } from '../secrets/secrets.js'
import type { Change } from './plan.js'

/** One side of an object. `sensitive` is Terraform's tree of marks for `values`. */
export interface Shown extends Pick<Change, 'modulePath' | 'type' | 'name'> {
  values: unknown
  sensitive?: unknown
}

/** Attributes by which a cloud's objects are called, or placed. */
const NAMING = /^(bucket|url|repository_url|project|region|location|zone)$|(^|_)(id|arn|name|identifier)$/

/**
 * The words that a plan shows whatever is marked: regions, the names in addresses, and the unmarked names of objects.
 * A provider marks some attributes always, so a mark alone does not make such a word a secret.
 */
export function publicWordsOf(objects: Shown[]): Set<string> {
  const words = new Set<string>()
  const [texts, secretNames]: [Set<string>, string[]] = [new Set(), []]
  const isNaming = new Map<string, boolean>()
  for (const { modulePath, type, name, values, sensitive } of objects) {
    const marked = textsIn(markedIn(values, sensitive))
    const isOfCloud = cloudOf(type) !== undefined
    const naming = Object.keys(isRecord(values) ? values : {}).filter((key) =>
      isOfCloud ? cached(isNaming, key, () => NAMING.test(key)) : key === 'name',
    )
    const names = naming.flatMap((key) => {
      if (sensitive !== true && dig(sensitive, key) !== true) return textsIn(dig(values, key))
      secretNames.push(...textsIn(dig(values, key)))
      return []
    })
    // A provider builds ids from arguments, and drops their marks.
    const own = names.filter((text) => !marked.some((secret) => text.includes(secret)))
    const regions = marked.flatMap((text) => [text, ...fieldsIn(text)]).filter(isRegionCode)
    for (const text of [...modulePath, type, name, `${type}.${name}`, ...own, ...regions]) texts.add(text)
  }
  for (const text of texts) for (const word of [text, ...text.split(/[:/]/), ...text.split(/[\W_]/)]) words.add(word)
  for (const name of secretNames) if (!isRegionCode(name)) words.delete(name)
  return words
}
