import type { Environment } from '../../common/files.js'
import { type Fields, leaves, mapValues } from '../../common/json.js'
import { evaluate, evaluateBody, type Scope } from '../../source/evaluate.js'
import { parseHcl } from '../../source/hcl.js'
import { backendBlockOf, findBlock, type Module, variablesWhere } from '../../source/module.js'
import type { SourceReader } from '../../source/reader.js'
import { ambientArguments, type Flag, flagsIn } from './flags.js'
import type { Location } from '../location.js'
import { providerRegions } from '../settings/placeholders.js'
import type { Backend } from './state.js'

function assignment(text: string): Fields {
  const at = text.indexOf('=')
  return { [text.slice(0, at)]: text.slice(at + 1) }
}

/** What tf-regions itself passes: the location's `vars`, and its region or regions when the root declares them. */
export function ownVariables(location: Location, module: Module): Fields {
  const [name, value] = location.region === undefined ? ['regions', location.regions] : ['region', location.region]
  const hasRegions = location.regions.length > 0 || providerRegions(location).length > 0
  const isGiven = hasRegions && findBlock(module, 'variable', name)
  return { ...(isGiven && { [name]: value }), ...location.vars }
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

/** Every assignment of variables, weakest first, in Terraform's order. */
export async function variableLayers(
  location: Location,
  module: Module,
  env: Environment,
  reader: SourceReader,
): Promise<Fields[]> {
  const { dir } = location
  const inFolder = ((await reader.files.list(dir)) ?? []).filter((name) => /\.auto\.tfvars(\.json)?$/.test(name))
  const fromFile = async (file: string): Promise<Fields> =>
    evaluateBody((await reader.body(await reader.resolve(dir, file))) ?? { attributes: {}, blocks: [] })
  const fromEnvironment: Fields = {}
  for (const [name, text = ''] of Object.entries(env).filter(([key]) => key.startsWith('TF_VAR_'))) {
    const structured = /^\s*[[{]/.test(text)
      ? evaluate((await parseHcl(`value = ${text}\n`, name)).attributes.value)
      : undefined
    fromEnvironment[name.slice('TF_VAR_'.length)] = structured ?? text
  }
  const automatic = ['terraform.tfvars', 'terraform.tfvars.json', ...inFolder].map(fromFile)
  const fromFlags = variableFlags(location, env, 'own' as const).map(async (flag) => {
    if (flag === 'own') return ownVariables(location, module)
    return flag.name === 'var' ? assignment(flag.value) : fromFile(flag.value)
  })
  return [fromEnvironment, ...(await Promise.all([...automatic, ...fromFlags]))]
}

export function rootScope(module: Module, layers: Fields[], workspace: string): Scope {
  return { module, workspace, variables: Object.assign({}, ...layers) as Fields }
}

/** Known before Terraform runs, because a plan that fails can print them and leaves no JSON to learn them from. */
export function sensitiveVariableValues(module: Module, layers: Fields[]): unknown[] {
  return [...variablesWhere(module, 'sensitive'), ...variablesWhere(module, 'ephemeral')].flatMap((name) => [
    evaluate(findBlock(module, 'variable', name)?.attributes.default),
    ...layers.map((layer) => layer[name]),
  ])
}

/** The backend as `init` will configure it, read from the source so that other commits can be compared. */
export async function backendOf(
  location: Location,
  scope: Scope,
  env: Environment,
  reader: SourceReader,
): Promise<Backend> {
  const block = backendBlockOf(scope.module)
  if (!block) return { type: 'local', settings: {} }

  // OpenTofu allows expressions here. One that cannot be followed is taken to differ between locations.
  const written = mapValues(evaluateBody(block, scope), (value) =>
    leaves(value).includes(undefined) ? `(computed for ${location.id})` : value,
  )
  const settings = { ...written }
  const applyFile = async (file: string): Promise<void> => {
    const body = await reader.body(await reader.resolve(location.dir, file))
    if (body) Object.assign(settings, evaluateBody(body))
  }
  const apply = async (args: string[]): Promise<void> => {
    for (const { value } of flagsIn(args, 'backend-config')) {
      if (value.includes('=')) Object.assign(settings, assignment(value))
      else await applyFile(value)
    }
  }
  await apply(ambientArguments(env, 'init'))
  for (const file of location.backendFiles) await applyFile(file)
  Object.assign(settings, location.backendConfig)
  await apply(location.args.init)
  return { type: block.labels[0] ?? 'cloud', settings }
}
