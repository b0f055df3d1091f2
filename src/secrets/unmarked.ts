import { fieldOf, isList, textAt } from '../common/json.js'
import { assignmentsIn, documentIn } from './documents.js'
import { looksSecret, passwordIn, SHORTEST_UNMARKED } from './names.js'
import { textsIn } from './secrets.js'

const HINT = /secret|token|pass|pwd|credential|webhook|key|conn|authorization/i
/** Such a name leaves no doubt, however short its value is. */
const SURE_NAME =
  /(^|_)(secret|token|password|passwd|pwd|passphrase|authorization|(api|access|private|secret|license|signing|encryption)_?key)$/i
const SETTING_NAME =
  /(^|_)(mode|status|method|units?|source|provider|backend|engine|store|format|header|prefix|region|ref|from|endpoint|uri|timeout|expiry|hours|minutes|seconds|encryption|arns|ids|names)$/i
/** It says where a secret is kept, or it is a switch. */
const NOT_A_SECRET =
  /^(arn:|projects\/|\/subscriptions\/|\$[{(]?\w+[})]?$|\{\{|(none|null|yes|no|on|off|enabled|disabled|required|optional|seconds|minutes|hours|days|custom|jwt|aws_iam|cognito_user_pools)$)/i

/** `dbPassword` and `db-password` as `db_password`. */
const inWords = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])|[^A-Za-z\d]+/g, '_')

/** `isChosen` is false for an attribute of a provider's schema, many of which only configure a secret's use. */
function holdsSecret(name: string, value: unknown, isChosen: boolean): boolean {
  if ((typeof value !== 'string' && typeof value !== 'number') || !HINT.test(name)) return false
  const [words, text] = [inWords(name), String(value)]
  if (NOT_A_SECRET.test(text) || textsIn(text).length === 0) return false
  // In a schema, a bare `secret` is the name of one.
  if (SURE_NAME.test(words)) return isChosen || words !== 'secret'
  return isChosen && text.length >= SHORTEST_UNMARKED && looksSecret(words) && !SETTING_NAME.test(words)
}

/** Where a value stands in a resource's attributes. */
export interface Position {
  name: string
  /** The name is a key of a map or a document, and not an attribute of a schema. */
  isChosen: boolean
  /** The keys of an object at this position are chosen. */
  holdsMap: boolean
}

/** Fields that give their name to the `value` beside them. */
export const LABELS = ['name', 'Name', 'key', 'Key']

export const TOP: Position = { name: '', isChosen: false, holdsMap: false }

export function positionOf(key: string | number, parent: unknown, outer: Position): Position {
  // Plan JSON writes a nested block as a list of objects, and a map as an object.
  if (isList(parent)) return { ...outer, holdsMap: outer.isChosen }
  const label = /^(string_?)?value$/i.test(String(key))
    ? LABELS.map((field) => textAt(parent, field)).find(Boolean)
    : undefined
  return { name: label ?? String(key), isChosen: label !== undefined || outer.holdsMap, holdsMap: true }
}

export function isNamedSecret(value: unknown, { name, isChosen }: Position): boolean {
  return holdsSecret(name, value, isChosen)
}

/** The secrets that names give away inside a text: a JSON or YAML document, a script, a URL. */
export function namedSecretsInText(text: string): string[] {
  const password = text.includes('://') ? [passwordIn(text) ?? []].flat() : []
  if (!HINT.test(text)) return password
  const assigned = assignmentsIn(text).flatMap(([name, value]) => (holdsSecret(name, value, true) ? value : []))
  return [...password, ...assigned, ...namedSecretsIn(documentIn(text), { name: '', isChosen: true, holdsMap: true })]
}

/** The secrets that no mark protects, and that their names give away. */
export function namedSecretsIn(value: unknown, position = TOP): string[] {
  const found: string[] = []
  const visit = (part: unknown, at: Position): void => {
    if (isNamedSecret(part, at)) found.push(String(part))
    else if (typeof part === 'string') for (const secret of namedSecretsInText(part)) found.push(secret)
    else if (typeof part === 'object' && part !== null)
      for (const key of Object.keys(part)) visit(fieldOf(part, key), positionOf(key, part, at))
  }
  visit(value, position)
  return found
}
