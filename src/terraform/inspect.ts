import type { Environment } from '../common/files.js'
import { asText, type Fields, mapValues } from '../common/json.js'
import type { Location } from '../matrix/location.js'
import { type Backend, localStateFile, stateIdentity } from '../matrix/state.js'
import type { Scope } from '../plan/evaluate.js'
import { backendOf, rootScope, variableLayers } from './root-inputs.js'
import type { RootSource, SourceReader } from './source.js'

/** All that the source says about a location, before Terraform runs. */
export interface Inspection {
  location: Location
  source: RootSource
  scope: Scope
  variableLayers: Fields[]
  backend: Backend
  identity: string
  /** Only for a local backend. */
  stateFile?: string
}

export function configuredEnvironment(location: Location): Record<string, string> {
  return mapValues(location.env, asText)
}

export async function inspect(
  location: Location,
  reader: SourceReader,
  ambient: Environment,
  root: string,
): Promise<Inspection> {
  const env = { ...ambient, ...configuredEnvironment(location) }
  const source = await reader.root(location.dir)
  const layers = await variableLayers(location, source.module, env, reader)
  const scope = rootScope(source.module, layers, location.workspace)
  const backend = await backendOf(location, scope, env, reader)
  const address = { backend, workspace: location.workspace, dir: location.dir, env }
  return {
    location,
    source,
    scope,
    variableLayers: layers,
    backend,
    identity: stateIdentity(address, root),
    stateFile: localStateFile(address),
  }
}
