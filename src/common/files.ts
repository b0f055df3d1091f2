import path from 'node:path'

/** Files by absolute path: the checkout, or the same tree at another commit. */
export interface Files {
  /** Undefined when there is no such file. Refuses one that is larger than `maxBytes`. */
  read(path: string, maxBytes?: number): Promise<Buffer | undefined>
  /** The names in a folder, sorted. Undefined when there is no such folder. */
  list(folder: string): Promise<string[] | undefined>
  /** The path with its links followed, which is where `..` starts from. One that leads nowhere stays as it is. */
  realPath(path: string): Promise<string>
}

export type Environment = Record<string, string | undefined>

export function isInside(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep)
}
