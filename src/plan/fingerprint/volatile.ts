import { matchesGlob } from '../../common/glob.js'
import type { Fields } from '../../common/json.js'
import { type Plan, withoutInstanceKeys } from '../plan.js'

/** An address without `[0]` or `["key"]` stands for every instance. */
export function isVolatile(globs: string[], address: string, path: string[]): boolean {
  if (globs.length === 0) return false
  const attribute = path.join('.')
  // The AWS provider repeats every tag in `tags_all`.
  const asTag = attribute.replace(/^tags_all\b/, 'tags')
  const bare = withoutInstanceKeys(address)
  // A module's data source also goes by the name that it has inside the module.
  const owners = [address, bare, bare.replace(/^(module\.[^.]+\.)+(?=data\.)/, '')]
  const names = [attribute, asTag, ...owners.map((owner) => [owner, asTag].filter(Boolean).join('.'))]
  return globs
    .flatMap((glob) => [glob, glob.replace(/\["?([^"\]]*)"?\]$/, '.$1')])
    .some((glob) => names.some((name) => matchesGlob(glob, name)))
}

/** The entries that name nothing in the plan, changed or not. `declared` are the names of the root's variables. */
export function unmatchedEntries(globs: string[], plan: Plan, declared: string[], variables: Fields): string[] {
  if (globs.length === 0) return []
  const owners: [string, unknown][] = [
    ...declared.map((name): [string, unknown] => [`var.${name}`, plan.variables[name] ?? variables[name]]),
    ...plan.dataReads.map(({ address, values }): [string, unknown] => [address, values]),
    ...plan.outputs.map(({ name, after }): [string, unknown] => [`output.${name}`, after]),
    ...plan.changes.flatMap(({ address, before, after, afterUnknown }) =>
      [after, afterUnknown, before].map((values): [string, unknown] => [address, values]),
    ),
  ]
  const isIn = (glob: string, address: string, value: unknown, path: string[]): boolean =>
    isVolatile([glob], address, path) ||
    (typeof value === 'object' &&
      Object.entries(value ?? {}).some(([key, part]) => isIn(glob, address, part, [...path, key])))
  // No plan shows a provisioner or what it connects to.
  const isHidden = (glob: string): boolean => /(^|\.)(provisioner|connection)\b/.test(glob)
  return globs.filter((glob) => !isHidden(glob) && !owners.some(([address, value]) => isIn(glob, address, value, [])))
}
