import * as z from 'zod'
import { sum } from '../common/lists.js'

/** Our words and a user's text in turn, starting with ours, so that each output can quote the user's in its own way. */
const phraseSchema = z.array(z.string())

/** What a plan does to one object, or to several. Each object of a plan is in exactly one edit. */
export const editSchema = z.object({
  verb: z.string(),
  /** The object's address. For several, the module or resource that holds them all, if there is one. */
  address: z.string(),
  /** How many objects of each type. */
  types: z.array(z.tuple([z.string(), z.number()])),
  /** What changes, or the traffic that a firewall rule is about. The first text of a user in each is its subject. */
  details: z.array(phraseSchema),
  /** Why it is replaced or destroyed. */
  reasons: z.array(phraseSchema),
  /** A few arguments of a single new object. */
  settings: z.array(phraseSchema).optional(),
  /** The objects do not all have the same details. */
  isMixed: z.boolean().optional(),
  /** A digest of the values that were too long or too many for `details`. */
  unshown: z.string().optional(),
  /** It touches only helper objects or `volatile` values. */
  isMinor: z.boolean().optional(),
})

export type Phrase = z.output<typeof phraseSchema>
export type Edit = z.output<typeof editSchema>

export function phrase(words: TemplateStringsArray, ...texts: string[]): Phrase {
  const parts = [words[0] ?? '']
  texts.forEach((text, index) => parts.push(text, words[index + 1] ?? ''))
  return parts
}

export function bareEdit(verb: string, address: string, type: string, objects = 1): Edit {
  return { verb, address, types: [[type, objects]], details: [], reasons: [] }
}

export function mapPhrase(parts: Phrase, convert: (text: string) => string): Phrase {
  return parts.map((part, index) => (index % 2 === 1 ? convert(part) : part))
}

/** The edit with each text of a user converted. */
export function mapEdit(edit: Edit, convert: (text: string) => string): Edit {
  const map = (phrases: Phrase[]): Phrase[] => phrases.map((parts) => mapPhrase(parts, convert))
  const { address, details, reasons, settings } = edit
  return {
    ...edit,
    address: convert(address),
    details: map(details),
    reasons: map(reasons),
    settings: settings && map(settings),
  }
}

export const objectsIn = ({ types }: Edit): number => sum(types.map(([, count]) => count))
