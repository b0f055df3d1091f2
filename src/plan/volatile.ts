import { matchesGlob } from '../common/glob.js'

const INSTANCE_KEYS = /\[(?:"(?:[^"\\]|\\.)*"|\d+)\]/g

/** An address without `[0]` or `["key"]` stands for every instance. */
export function isVolatile(globs: string[], address: string, path: string[]): boolean {
  const attribute = path.join('.')
  // The AWS provider repeats every tag in `tags_all`.
  const asTag = attribute.replace(/^tags_all\b/, 'tags')
  const owners = [address, address.replace(INSTANCE_KEYS, '')]
  const names = [attribute, asTag, ...owners.map((owner) => [owner, asTag].filter(Boolean).join('.'))]
  return globs
    .flatMap((glob) => [glob, glob.replace(/\["?([^"\]]*)"?\]$/, '.$1')])
    .some((glob) => names.some((name) => matchesGlob(glob, name)))
}
