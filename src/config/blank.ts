// What `init` could not read. A config that still holds a blank is refused, so that no state is ever guessed.
import { isList, isRecord } from '../common/json.js'
import type { ConfigPath } from './schema.js'

/** `wanted` completes "fill in …". */
export const blank = (wanted: string): string => `<FILL IN: ${wanted}>`

export function blanksIn(value: unknown, path: ConfigPath = []): { path: ConfigPath; wanted: string }[] {
  if (isList(value)) return value.flatMap((item, index) => blanksIn(item, [...path, index]))
  if (isRecord(value)) return Object.entries(value).flatMap(([key, field]) => blanksIn(field, [...path, key]))
  const found = typeof value === 'string' ? /<FILL IN\b:? *(.*?)>?$/s.exec(value) : null
  return found ? [{ path, wanted: found[1] || 'this value' }] : []
}

export const isBlank = (value: unknown): boolean => blanksIn(value).length > 0
