import path from 'node:path'
import { isInside } from '../common/files.js'
import type { Location } from './location.js'

const MOST_LINKED_PATHS = 10_000

/** The files that a location's settings name. */
export function filesNamedBy({ args, dir, backendFiles, varFiles }: Location): string[] {
  const inArguments = [...args.init, ...args.plan]
    .map((argument) => argument.replace(/^--?(var-file|backend-config)=/, ''))
    .filter((argument) => !argument.startsWith('-'))
    .map((file) => path.resolve(dir, file))
  return [...backendFiles, ...varFiles, ...inArguments]
}

/** Whether a change to one reaches the other. A link or a submodule stands for all that is below it. */
export const overlap = (left: string, right: string): boolean => isInside(left, right) || isInside(right, left)

/** The paths, and where each link in them or on the way to them leads. `links` has absolute targets. */
export function throughLinks(paths: string[], links: Map<string, string>): string[] {
  const reached = new Set(paths)
  for (const file of reached) {
    if (reached.size > MOST_LINKED_PATHS) break
    for (const [link, target] of links) {
      if (isInside(file, link)) reached.add(target)
      // A link into itself leads nowhere.
      else if (isInside(link, file) && !isInside(link, target))
        reached.add(path.join(target, path.relative(link, file)))
    }
  }
  return [...reached]
}

/** The paths in a module's code that climb out of its folder. A name that is computed counts as its whole folder. */
export function climbsIn(code: string): string[] {
  return code
    .split('\n')
    .filter((line) => !/^\s*(#|\/\/)|\bsource"?\s*[=:]\s*"\.\./.test(line))
    .flatMap((line) =>
      [...line.matchAll(/(?:\.\.\/)+[\w./ -]*/g)].map(([relative]) =>
        relative.replace(/[^/]*$/, (last) => (line.includes(`${relative}"`) ? last : '')),
      ),
    )
}
