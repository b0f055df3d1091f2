import { cloudOf, isRegionCode } from '../clouds/index.js'
import { fieldOf, isRecord } from '../common/json.js'
import { memoized, unique } from '../common/lists.js'
import { fieldsIn } from '../secrets/fields.js'
import { markedIn, textsIn } from '../secrets/secrets.js'
import type { Change } from './plan.js'

/** One side of an object. `sensitive` is Terraform's tree of marks for `values`. */
export interface Shown extends Pick<Change, 'modulePath' | 'type' | 'name'> {
  values: unknown
  sensitive?: unknown
}

/** Attributes by which a cloud's objects are called, or placed. */
const NAMING = /^(bucket|url|repository_url|project|region|location|zone)$|(^|_)(id|arn|name|identifier)$/
const isNaming = memoized((attribute) => NAMING.test(attribute))

/**
 * The words that a plan shows whatever is marked: regions, the names in addresses, and the unmarked names of objects.
 * A provider marks some attributes always, so a mark alone does not make such a word a secret.
 */
export function publicWordsOf(objects: Shown[]): (word: string) => boolean {
  const texts: string[] = []
  const secretNames = new Set<string>()
  for (const { modulePath, type, name, values, sensitive } of objects) {
    texts.push(...modulePath, type, name, `${type}.${name}`)
    const marked = textsIn(markedIn(values, sensitive))
    for (const secret of marked)
      for (const { text } of [{ text: secret }, ...fieldsIn(secret)]) if (isRegionCode(text)) texts.push(text)
    if (!isRecord(values)) continue
    const isOfCloud = cloudOf(type) !== undefined
    for (const key in values) {
      if (!(isOfCloud ? isNaming(key) : key === 'name')) continue
      const isMarked = sensitive === true || fieldOf(sensitive, key) === true
      for (const text of textsIn(values[key])) {
        if (isMarked) secretNames.add(text)
        // A provider builds ids from arguments, and drops their marks.
        else if (!marked.some((secret) => text.includes(secret))) texts.push(text)
      }
    }
  }
  // Most plans never ask.
  let words: Set<string> | undefined
  return (word) => {
    words ??= new Set(unique(texts).flatMap((text) => [text, ...text.split(/[:/]/), ...text.split(/[\W_]/)]))
    return words.has(word) && (!secretNames.has(word) || isRegionCode(word))
  }
}
