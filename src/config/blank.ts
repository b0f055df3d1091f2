import { type Path, textsWithPaths } from '../common/json.js'
// What `init` could not read. A config that still holds a blank is refused, so that no state is ever guessed.

/** `wanted` completes "fill in …". */
export const blank = (wanted: string): string => `<FILL IN: ${wanted}>`

export function blanksIn(value: unknown): { path: Path; wanted: string }[] {
  return textsWithPaths(value).flatMap(([path, text]) => {
    const found = /<FILL IN\b:? *(.*?)>?$/s.exec(text)
    return found ? { path, wanted: found[1] || 'this value' } : []
  })
}

export const isBlank = (value: unknown): boolean => blanksIn(value).length > 0
