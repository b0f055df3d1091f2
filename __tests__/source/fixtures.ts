import path from 'node:path'
import { SourceReader, type ToolName } from '../../src/source/reader.js'

export const ROOT = '/repo/infra'

/** A reader of files that are given by their path from `ROOT`. */
export function readerOf(texts: Record<string, string>, tool: ToolName = 'terraform'): SourceReader {
  const textOf = (file: string) => texts[path.relative(ROOT, file)]
  const namesIn = (folder: string) =>
    Object.keys(texts)
      .filter((name) => path.dirname(path.resolve(ROOT, name)) === folder)
      .map((name) => path.basename(name))
  return new SourceReader(
    {
      read: async (file) => (textOf(file) === undefined ? undefined : Buffer.from(textOf(file) ?? '')),
      realPath: async (file) => file,
      list: async (folder) => namesIn(folder).sort(),
    },
    tool,
  )
}
