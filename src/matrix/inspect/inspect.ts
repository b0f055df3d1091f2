import type { Environment } from '../../common/files.js'
import { asText, digest, type Fields, mapValues } from '../../common/json.js'
import { evaluateBody, type Scope } from '../../source/evaluate.js'
import { allModules, blocksOf, type Module } from '../../source/module.js'
import type { RootSource, SourceReader } from '../../source/reader.js'
import type { Location } from '../location.js'
import { backendOf, rootScope, variableLayers } from './root-inputs.js'
import { type Backend, localStateFile, stateIdentity, stateKey } from './state.js'

/** All that the source says about a location, before Terraform runs. */
export interface Inspection {
  location: Location
  source: RootSource
  scope: Scope
  variableLayers: Fields[]
  /** Equal for the locations of a folder that can share its installed modules. */
  moduleChoice: string
  backend: Backend
  identity: string
  /** Equal for all spellings of one state's address. Unlike `identity` it is never stored. */
  stateKey: string
  /** Only for a local backend. */
  stateFile?: string
}

export function configuredEnvironment(location: Location): Record<string, string> {
  return { ...location.accountEnv, ...mapValues(location.env, asText) }
}

/** The job's variables, and over them the config's. */
export function environmentOf(location: Location, job: Environment): Environment {
  return { ...job, ...configuredEnvironment(location) }
}

export async function inspect(
  location: Location,
  reader: SourceReader,
  ambient: Environment,
  root: string,
): Promise<Inspection> {
  const env = environmentOf(location, ambient)
  const plain = await reader.root(location.dir)
  const layers = await variableLayers(location, plain.module, env, reader)
  const { variables } = rootScope(plain.module, layers, location.workspace)
  const source =
    plain.computedSources.length > 0 ? await reader.root(location.dir, variables, location.workspace) : plain
  const scope = rootScope(source.module, layers, location.workspace)
  const isChoiceKnown = !source.computedSources.includes(undefined)
  const backend = await backendOf(location, scope, env, reader)
  return {
    location,
    source,
    scope,
    variableLayers: layers,
    moduleChoice: digest([callsOf(source.module), isChoiceKnown ? source.computedSources : [location.id, variables]]),
    backend,
    ...stateNames(location, backend, ambient, root),
  }
}

/** The same location with its state in another workspace. */
export function inWorkspace(inspection: Inspection, workspace: string, ambient: Environment, root: string): Inspection {
  const location = { ...inspection.location, workspace }
  return { ...inspection, location, ...stateNames(location, inspection.backend, ambient, root) }
}

type StateNames = Pick<Inspection, 'identity' | 'stateKey' | 'stateFile'>

function stateNames(location: Location, backend: Backend, ambient: Environment, root: string): StateNames {
  const at = { backend, workspace: location.workspace, dir: location.dir, env: environmentOf(location, ambient) }
  return { identity: stateIdentity(at, root), stateKey: stateKey(at, root), stateFile: localStateFile(at) }
}

/** What `init` installs by. It differs within a folder where a generator writes the code. */
function callsOf(root: Module): unknown[] {
  return allModules(root).map(({ module, path }) => [
    path,
    blocksOf(module, 'module').map(({ labels, attributes: { source, version } }) => [labels, source, version]),
    blocksOf(module, 'terraform').flatMap((block) =>
      blocksOf(block, 'required_providers').map((list) => evaluateBody(list)),
    ),
  ])
}
