import { parseAllDocuments } from 'yaml'
import { leaves, parseJsonOrUndefined } from '../common/json.js'

const YAML_ENTRY = /^[ \t-]*["']?[\w./-]+["']?:(\s|$)/m
const ASSIGNMENT = /(?<![\w.-])([\w.-]{1,100})(?:=| = )(?:"((?:[^"\\\n]|\\.)*)"|'([^'\n]*)'|([^\s"'&;]+))/g

export function jsonIn(text: string): unknown {
  return /^\s*[[{]/.test(text) ? parseJsonOrUndefined(text) : undefined
}

/** What a text holds if it is JSON or YAML. YAML's scalars stay as they are written. */
export function documentIn(text: string): object | undefined {
  const json = jsonIn(text)
  if (typeof json === 'object' && json !== null) return json
  if (!YAML_ENTRY.test(text)) return undefined
  try {
    const documents = parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' })
    const values = documents.map((document) => document.toJS() as unknown).filter((value) => typeof value === 'object')
    // Throws for an anchor that holds itself.
    return JSON.parse(JSON.stringify(values)) as object
  } catch {
    return undefined
  }
}

/** The `NAME=value` pairs of a script, an env file, a command line or a connection string. */
export function assignmentsIn(text: string): [string, string][] {
  return [...text.matchAll(ASSIGNMENT)].map(([, name = '', double, single, bare]) => [
    name,
    double ?? single ?? bare ?? '',
  ])
}

/** The values inside a text, in any of these notations, and the lines of each. */
export function fieldsIn(text: string): string[] {
  const scalars = leaves(documentIn(text)).filter((leaf) => typeof leaf === 'string' || typeof leaf === 'number')
  const fields = [...scalars.map(String), ...assignmentsIn(text).map(([, value]) => value)]
  return fields.flatMap((field) => [field, ...field.split(/\r?\n/)]).map((field) => field.trim())
}
