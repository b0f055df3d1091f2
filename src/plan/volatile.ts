import { matchesGlob } from '../common/glob.js'

export function isVolatile(globs: string[], address: string, path: string[]): boolean {
  const attribute = path.join('.')
  // The AWS provider repeats every tag in `tags_all`.
  const asTag = attribute.replace(/^tags_all\b/, 'tags')
  const names = [attribute, asTag, [address, asTag].filter(Boolean).join('.')]
  return globs
    .flatMap((glob) => [glob, glob.replace(/\["?([^"\]]*)"?\]$/, '.$1')])
    .some((glob) => names.some((name) => matchesGlob(glob, name)))
}
