import type { Environment } from '../common/files.js'
import { asText, type Fields } from '../common/json.js'
import type { Location } from '../matrix/location.js'
import { findBlock, type Module, variablesWhere } from '../source/module.js'
import { ambientArguments, type Flag, flagsIn } from '../matrix/flags.js'
import { isAtLeast, type ToolVersion } from './versions.js'

export type Command = 'get' | 'init' | 'plan' | 'show' | 'apply' | 'state pull' | 'workspace list'

/** How a command is given the variables that the plan gets. Undefined when it has no use for them. */
export function variableChannel(
  command: Command,
  { name, version }: ToolVersion,
  root: Module,
): 'flags' | 'environment' | undefined {
  if (command === 'plan') return 'flags'
  if (name === 'tofu') {
    // From 1.8 every command evaluates backends, module sources and encryption. Before 1.11 an apply refuses flags.
    if (!isAtLeast(version, '1.8')) return undefined
    return command === 'apply' && !isAtLeast(version, '1.11') ? 'environment' : 'flags'
  }
  // A plan file leaves out ephemeral variables. Constant ones choose module sources.
  const needed = variablesWhere(root, command === 'apply' ? 'ephemeral' : 'const')
  const takesFlags = command !== 'workspace list' && isAtLeast(version, command === 'apply' ? '1.10' : '1.15')
  return needed.length > 0 && takesFlags ? 'flags' : undefined
}

/** What tf-regions itself passes: the location's `vars`, and its region or regions when the root declares them. */
export function ownVariables(location: Location, module: Module): Fields {
  const [name, value] = location.region === undefined ? ['regions', location.regions] : ['region', location.region]
  return { ...(findBlock(module, 'variable', name) && { [name]: value }), ...location.vars }
}

/** Every `-var` and `-var-file` of a plan, weakest first. `own` stands for those of `ownVariables`. */
export function variableFlags<Own>(location: Location, env: Environment, own: Own): (Flag | Own)[] {
  return [
    ...flagsIn(ambientArguments(env, 'plan'), 'var', 'var-file'),
    ...location.varFiles.map((value) => ({ name: 'var-file', value })),
    own,
    ...flagsIn(location.args.plan, 'var', 'var-file'),
  ]
}

export function asEnvironment(variables: Fields): Environment {
  const set = Object.entries(variables).filter(([, value]) => value !== undefined && value !== null)
  return Object.fromEntries(set.map(([name, value]) => [`TF_VAR_${name}`, asText(value)]))
}
