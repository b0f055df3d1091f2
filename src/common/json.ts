import crypto from 'node:crypto'

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json }
export type Fields = Record<string, unknown>

export function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value)
}

/** One step of `dig`, for the walks over every value of a plan. */
export function fieldOf(value: unknown, key: string | number): unknown {
  if (typeof value !== 'object' || value === null) return undefined
  const field = (value as Fields)[key]
  return field === undefined || Object.hasOwn(value, key) ? field : undefined
}

/** The value at `path`, or undefined where the path leaves the data. */
export function dig(value: unknown, ...path: (string | number)[]): unknown {
  let found = value
  for (const step of path) found = fieldOf(found, step)
  return found
}

/** The non-empty string at `path`. */
export function textAt(value: unknown, ...path: (string | number)[]): string | undefined {
  const found = dig(value, ...path)
  return typeof found === 'string' && found !== '' ? found : undefined
}

export function asText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value)
}

export function parseJsonOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

export function mapValues<In, Out>(
  record: Record<string, In>,
  convert: (value: In, key: string) => Out,
): Record<string, Out> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, convert(value, key)]))
}

/** The keys that any of the objects has. */
export function keysOfAll(objects: unknown[]): string[] {
  const keys = new Set<string>()
  for (const object of objects) for (const key of Object.keys(object ?? {})) keys.add(key)
  return [...keys]
}

/** Every scalar inside `value`. */
export function leaves(value: unknown): unknown[] {
  const found: unknown[] = []
  const visit = (part: unknown): void => {
    if (typeof part === 'object' && part !== null) Object.values(part).forEach(visit)
    else found.push(part)
  }
  visit(value)
  return found
}

export type Path = (string | number)[]

/** Every text inside `value`, with the keys that lead to it. */
export function textsWithPaths(value: unknown, path: Path = []): [Path, string][] {
  if (typeof value === 'string') return [[path, value]]
  if (isList(value)) return value.flatMap((item, index) => textsWithPaths(item, [...path, index]))
  return Object.entries(isRecord(value) ? value : {}).flatMap(([key, field]) => textsWithPaths(field, [...path, key]))
}

const hasKeys = (value: unknown): boolean => (isList(value) ? value.some(hasKeys) : isRecord(value))

/** JSON with sorted keys, so that equal values give equal text. */
export function canonical(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null)
  if (isList(value)) return hasKeys(value) ? `[${value.map(canonical).join(',')}]` : JSON.stringify(value)
  let fields = ''
  for (const key of Object.keys(value).sort()) {
    const field = (value as Fields)[key]
    if (field !== undefined) fields += `${fields ? ',' : ''}${JSON.stringify(key)}:${canonical(field)}`
  }
  return `{${fields}}`
}

export function isEqual(left: unknown, right: unknown): boolean {
  if (left === right) return true
  if (typeof left !== 'object' || typeof right !== 'object') return (left ?? null) === (right ?? null)
  if (left === null || right === null) return false
  if (isList(left) || isList(right))
    return (
      isList(left) &&
      isList(right) &&
      left.length === right.length &&
      left.every((item, at) => isEqual(item, right[at]))
    )
  // As in `canonical`, a field that is undefined is absent, and one that is null is not.
  for (const key in left) {
    const [own, other] = [(left as Fields)[key], fieldOf(right, key)]
    if (own !== other && (own === undefined || other === undefined || !isEqual(own, other))) return false
  }
  for (const key in right) if (!Object.hasOwn(left, key) && (right as Fields)[key] !== undefined) return false
  return true
}

/** The one-step form is much quicker for short texts, and came with Node 20.12. */
export const sha256: (text: string, encoding: 'hex' | 'base64') => string = (crypto as Partial<typeof crypto>).hash
  ? (text, encoding) => crypto.hash('sha256', text, encoding)
  : (text, encoding) => crypto.createHash('sha256').update(text).digest(encoding)

export function digest(value: unknown, hexDigits = 32): string {
  return sha256(canonical(value), 'hex').slice(0, hexDigits)
}
