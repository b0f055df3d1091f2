import path from 'node:path'
import { groupBy, unique } from '../common/lists.js'
import { regionCode } from '../config/values.js'
import { blocksOf, findBlock, type Module } from '../plan/configuration.js'
import { evaluate } from '../plan/evaluate.js'
import { isRegionCode } from '../risks/clouds/index.js'

/** A root module that was found. */
export interface Root {
  /** From the config's folder. */
  dir: string
  module: Module
  /** Variable files and local workspaces, from the root's folder. */
  files: string[]
  /** The region that its variable files set. */
  configuredRegion?: string
}

export interface StackLayout {
  name: string
  /** What was recognised, in words. */
  layout: string
  settings: Record<string, unknown> & { regions: string[] }
}

const REGIONAL_ADDRESS: Record<string, string> = { s3: 'key', azurerm: 'key', gcs: 'prefix' }

function regionsAmong(values: unknown[]): string[] {
  return unique(
    values
      .flat()
      .flatMap((value) => (typeof value === 'string' && isRegionCode(regionCode(value)) ? regionCode(value) : [])),
  )
}

/** Folders whose paths differ only by a region are one stack. */
export function recognise(roots: Root[], given: string[]): StackLayout[] {
  const template = ({ dir }: Root): string =>
    dir
      .split('/')
      .map((part) => (isRegionCode(part) ? '${region}' : part))
      .join('/')
  const groups = groupBy(roots, template)
  const taken = new Set<string>()
  return [...groups].map(([dir, members]) => {
    const wanted =
      dir
        .split('/')
        .filter((part) => part !== '${region}' && part !== '.')
        .join('-')
        .replace(/[^\w.-]+/g, '-')
        .replace(/^\W+/, '') || 'main'
    let name = wanted
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`
    taken.add(name)
    const { layout, settings } = dir.includes('${region}')
      ? {
          layout: 'a folder for each region',
          settings: { regions: regionsAmong(members.map((root) => root.dir.split('/'))) },
        }
      : singleFolder(members[0], given, groups.size > 1)
    return { name, layout, settings: { ...settings, ...(dir !== '.' && { dir }) } }
  })
}

function singleFolder(
  { dir, module, files, configuredRegion }: Root,
  given: string[],
  hasSiblings: boolean,
): Omit<StackLayout, 'name'> {
  const scope = { module, variables: {} }
  const providers = blocksOf(module, 'provider')
  const providerRegions = regionsAmong(providers.map(({ attributes }) => evaluate(attributes.region, scope)))
  const defaultOf = (name: string): unknown => evaluate(findBlock(module, 'variable', name)?.attributes.default)
  const orGiven = (found: string[]): string[] => (given.length > 0 ? given : found)
  const hasRegionalAliases =
    providers.filter(({ attributes }) => 'alias' in attributes).length > 1 && !findBlock(module, 'variable', 'region')
  if (hasRegionalAliases || findBlock(module, 'variable', 'regions')) {
    const regions = orGiven(regionsAmong([providerRegions, defaultOf('regions')]))
    return { layout: 'one state for several regions', settings: { states: 'per-account', regions } }
  }

  const regionOfFile = (file: string): string => path.basename(file).replace(/\.tfvars(\.json)?$/, '')
  const regionalFiles = files.filter((file) => isRegionCode(regionOfFile(file)))
  const varFile = regionalFiles.find((file) => file.includes('.tfvars'))
  const [today] = regionsAmong([configuredRegion, defaultOf('region'), providerRegions])
  const regions = orGiven(
    regionalFiles.length > 0 ? regionsAmong(regionalFiles.map(regionOfFile)) : today ? [today] : [],
  )
  const backend = blocksOf(module, 'terraform').flatMap((block) => blocksOf(block, 'backend'))[0]
  const field = REGIONAL_ADDRESS[backend?.labels[0] ?? '']
  const isPartial = backend && field && !(field in backend.attributes)
  // Stacks often share a bucket.
  const prefix = hasSiblings ? '${stack}/${region}' : '${region}'
  const settings = {
    regions,
    ...(varFile && { 'var-files': [path.posix.join(dir, varFile.replaceAll(regionOfFile(varFile), '${region}'))] }),
    ...(isPartial && { 'backend-config': { [field]: field === 'key' ? `${prefix}/terraform.tfstate` : prefix } }),
    ...(!isPartial && regionalFiles.length === 0 && today && regions.includes(today) && { 'default-workspace': today }),
  }
  return { layout: isPartial ? 'a backend key for each region' : 'a workspace for each region', settings }
}
