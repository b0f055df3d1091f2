import type { Fields } from '../common/json.js'
import { cached } from '../common/lists.js'
import { type Assignment, assignmentsIn } from './assignments.js'
import { documentIn, jsonIn, placesOf } from './documents.js'
import type { Span } from './finder.js'
import { HINT, isSilent, type Weight, weightOf } from './names.js'
import { type Position, positionOf, settingNamed, weightAt } from './position.js'
import { mayHaveShape, shapesIn, webhookPartsIn } from './shapes.js'
import { lookOf } from './values.js'

/** A secret that nobody has marked. */
export interface Found {
  secret: string
  /** Where it stands in the text that was searched. */
  span: Span
  /** It is surely a credential, and no other value equals it by chance. Otherwise it is hidden only where it stands. */
  isSure: boolean
}

export const SHORTEST_UNMARKED = 8
/** A password such as `postgres` or `1234` is also the name of other things. */
const COMMON = /^(.{0,5}|\d{0,7}|[A-Za-z][a-z]{0,11})$/
const BASE64 = /^[A-Za-z\d+/]{24,}={0,2}$/

const STORE_PATH = /^((?!http)[a-z+]+:\/\/)?[\w.-]+(\/[\w.-]+)+$/
/** Digests and ids have one case, or padding, or a prefix. */
const BARE_KEY = /^(?=.*[a-z])(?=.*[A-Z])[A-Za-z\d]{28,64}$/

const mayHoldSecret = (text: string): boolean => HINT.test(text) || mayHaveShape(text)

/** The one rule: the less a name says, the more the value must look like a credential. */
function isCredential(value: string, weight: Weight, name: string): boolean {
  if (weight === 'none') return false
  const look = lookOf(value)
  if (look === 'reference') return false
  if (weight === 'sure') return look !== 'plain' || !pointsElsewhere(name, value)
  return look === 'random' || (look === 'odd' && weight === 'doubtful' && value.length >= SHORTEST_UNMARKED)
}

/** Stored secrets and keys are called by paths, though passwords are not. A web server's `proxy_pass` takes a URL. */
function pointsElsewhere(name: string, value: string): boolean {
  return /pass|pw/i.test(name) ? /pass$/i.test(name) && value.includes('://') : STORE_PATH.test(value)
}

function foundAt(text: string, span: Span, weight: Weight = 'sure'): Found {
  const secret = text.slice(...span)
  return { secret, span, isSure: weight === 'sure' ? !COMMON.test(secret) : lookOf(secret) === 'random' }
}

/** The secrets in a value: the whole of it, or its secret parts. */
export function secretsAt(text: string, position: Position): Found[] {
  let weight = weightAt(position)
  // Nearly every value ends here, and a plan can hold millions.
  if (weight === 'none' && !mayHoldSecret(text)) return []
  if (weight === 'none' && position.isChosen && !position.isInPolicy && BARE_KEY.test(text) && isSilent(position.name))
    weight = 'faint'
  const whole = (): Found[] =>
    isCredential(text, weight, position.name) ? [foundAt(text, [0, text.length], weight)] : []
  const parts = partsOf(text, position)
  if (weight === 'sure') return [...whole(), ...parts]
  const isOneValue = !/:\/\/|\s\S+\s+\S|^[A-Za-z][\w.-]+=[^=]/.test(text) && jsonIn(text) === undefined
  return parts.length === 0 && isOneValue ? whole() : parts
}

function partsOf(text: string, position: Position): Found[] {
  const document = documentIn(text)
  const inDocument = document ? secretsInDocument(text, document, { ...position, isChosen: true, holdsMap: true }) : []
  if (jsonIn(text) !== undefined) return inDocument
  const decoded = BASE64.test(text) ? Buffer.from(text, 'base64').toString() : ''
  const isEncoded = /^[\s -~]+$/.test(decoded) && secretsAt(decoded, settingNamed('')).length > 0
  return isEncoded ? [foundAt(text, [0, text.length])] : [...inDocument, ...secretsInText(text, position.name)]
}

/** The secrets in any text, such as a script or an error: known shapes, and values that it gives under a name. */
export function secretsInText(text: string, name = ''): Found[] {
  if (!mayHoldSecret(text)) return []
  const shaped = [...shapesIn(text), ...webhookPartsIn(text, name)].map((span) => foundAt(text, span))
  const assignments = assignmentsIn(text, (key) => HINT.test(key) && weightOf(key) !== 'none')
  const named = assignments.flatMap((assignment) => {
    const { name: key, value, span, isLoose } = assignment
    const weight = weightIn(assignment)
    return isCredential(isLoose ? value.replace(/[.,:!?]$/, '') : value, weight, key)
      ? [foundAt(text, span, weight)]
      : []
  })
  return [...shaped, ...named]
}

/** In a loose notation a name counts for less, and a word of a sentence such as `key` for nothing. */
function weightIn({ name, value, isLoose }: Assignment): Weight {
  const weight = weightOf(name)
  if (weight === 'sure') return isLoose ? 'doubtful' : weight
  // The secret parts of a link are found by themselves.
  if (value.includes('://')) return 'none'
  if (!isLoose) return weight
  return weight === 'doubtful' && /^\w+[_-][\w-]+$/.test(name) ? 'faint' : 'none'
}

/** Calls `visit` with each text and number inside `value`. `key` is the field that it stands in. */
export function eachScalar(
  value: unknown,
  position: Position,
  visit: (text: string, position: Position, key: string) => void,
  key = '',
): void {
  if (typeof value === 'string' || typeof value === 'number') visit(String(value), position, key)
  else if (typeof value === 'object' && value !== null)
    for (const field in value) eachScalar((value as Fields)[field], positionOf(field, value, position), visit, field)
}

/** The secrets anywhere inside `value`. */
export function secretsIn(value: unknown, position: Position): Found[] {
  const found: Found[] = []
  eachScalar(value, position, (text, at) => {
    for (const one of secretsAt(text, at)) found.push(one)
  })
  return found
}

/** Judges the parsed document, and finds each secret again in its text. */
function secretsInDocument(text: string, document: object, position: Position): Found[] {
  const found = new Map<string, Found[]>()
  eachScalar(document, position, (field, at, key) => {
    for (const { secret, span, isSure } of secretsAt(field, at)) {
      // A doubtful value is hidden only after its own key.
      const lead = isSure ? '' : lettersBefore(key + field, key.length + span[0]).slice(-4)
      cached(found, `${lead} ${secret}`, () => {
        const places = placesOf(secret, text)
        const own = places.filter(([start]) => lettersBefore(text, start).endsWith(lead))
        return (own.length > 0 ? own : places).map((place) => ({ secret, span: place, isSure }))
      })
    }
  })
  return [...found.values()].flat()
}

const lettersBefore = (text: string, at: number): string => text.slice(Math.max(0, at - 20), at).replace(/\W/g, '')

/** Whether a setting may hold a secret, so that it must not be copied or printed. */
export function holdsSecret(name: string, value: string): boolean {
  return weightOf(name) === 'sure' || secretsAt(value, settingNamed(name)).length > 0
}
