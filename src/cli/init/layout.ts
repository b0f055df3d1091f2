import path from 'node:path'
import { isRegionCode } from '../../clouds/index.js'
import type { Fields } from '../../common/json.js'
import { groupBy, unique } from '../../common/lists.js'
import { code } from '../../common/words.js'
import { regionCode } from '../../config/values.js'
import { evaluate } from '../../source/evaluate.js'
import { blocksOf, findBlock, type Module } from '../../source/module.js'

/** A root module that was found. */
export interface Root {
  /** From the config's folder. */
  dir: string
  module: Module
  /** Variable files, backend files and local workspaces, from the root's folder. */
  files: string[]
  /** What `terraform.tfvars` sets. */
  variables: Fields
}

export interface StackLayout {
  name: string
  /** What was recognised, in words. */
  layout: string
  settings: Record<string, unknown> & { regions: string[] }
  /** What a person has to look at. */
  cautions: string[]
}

export const BACKEND_FILE = /\.(hcl|tfbackend|conf)$/

/** Without `required`, a block names no state. `field` is what then varies by region. */
const PARTIAL_BACKENDS: Record<string, { required: string; field: string }> = {
  s3: { required: 'key', field: 'key' },
  azurerm: { required: 'key', field: 'key' },
  gcs: { required: 'bucket', field: 'prefix' },
}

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
    const { layout, settings, cautions } = dir.includes('${region}')
      ? {
          layout: 'a folder for each region',
          settings: { regions: regionsAmong(members.map((root) => root.dir.split('/'))) },
          cautions: given.length > 0 ? ['Its folders name its regions, so `--regions` is not used.'] : [],
        }
      : singleFolder(members[0], given, groups.size > 1)
    return { name, layout, cautions, settings: { ...settings, ...(dir !== '.' && { dir }) } }
  })
}

function singleFolder(root: Root, given: string[], hasSiblings: boolean): Omit<StackLayout, 'name'> {
  const { dir, module, files, variables } = root
  const providers = blocksOf(module, 'provider')
  const providerRegions = regionsAmong(
    providers.map(({ attributes }) => evaluate(attributes.region, { module, variables })),
  )
  const valueOf = (name = ''): unknown =>
    variables[name] ?? evaluate(findBlock(module, 'variable', name)?.attributes.default)
  const orGiven = (found: string[]): string[] => (given.length > 0 ? given : found)
  const hasAliases = providers.filter(({ attributes }) => 'alias' in attributes).length > 1
  if ((hasAliases && !findBlock(module, 'variable', 'region')) || findBlock(module, 'variable', 'regions')) {
    const regions = orGiven(regionsAmong([hasAliases ? providerRegions : [], valueOf('regions')]))
    return { layout: 'one state for several regions', settings: { states: 'per-account', regions }, cautions: [] }
  }

  const variable = regionVariable(module)
  const regional = files.filter((file) => isRegionCode(stemOf(file)))
  const pattern = (kind: RegExp): string | undefined => {
    const file = regional.find((name) => kind.test(name))
    return file?.replaceAll(stemOf(file), '${region}')
  }
  const [today] = regionsAmong([valueOf(variable), providerRegions])
  const regions = orGiven(regional.length > 0 ? regionsAmong(regional.map(stemOf)) : today ? [today] : [])
  const varFile = pattern(/\.tfvars/)
  const { layout, settings, cautions } = stateLayout(module, pattern(BACKEND_FILE), hasSiblings)
  const keepsDefault = !settings && regional.length === 0 && today && regions.includes(today)
  return {
    layout,
    cautions,
    settings: {
      regions,
      ...(variable && variable !== 'region' && { vars: { [variable]: '${region}' } }),
      ...(varFile && { 'var-files': [path.posix.join(dir, varFile)] }),
      ...settings,
      ...(keepsDefault && { 'default-workspace': today }),
    },
  }
}

const stemOf = (file: string): string => path.basename(file).replace(/\..*/, '')

/** `region`, or else the one variable with a name like `aws_region` or `location`. */
function regionVariable(module: Module): string | undefined {
  const names = blocksOf(module, 'variable').flatMap(({ labels }) => labels)
  const [only, rival] = names.filter((name) => /^((aws|gcp|google|azure)_)?(region|location)$/.test(name))
  return names.includes('region') ? 'region' : rival ? undefined : only
}

function stateLayout(
  module: Module,
  backendFile: string | undefined,
  hasSiblings: boolean,
): Pick<StackLayout, 'layout' | 'cautions'> & { settings?: Fields } {
  const backend = blocksOf(module, 'terraform').flatMap((block) => blocksOf(block, 'backend'))[0]
  const [type = ''] = backend?.labels ?? []
  if (backend && backendFile) {
    const settings = { args: { init: [`-backend-config=${backendFile}`] }, workspace: 'default' }
    return { layout: 'a backend file for each region', settings, cautions: [] }
  }
  const { required, field } = PARTIAL_BACKENDS[type] ?? {}
  if (!backend || !required || !field || required in backend.attributes) {
    const cautions = ['http', 'remote'].includes(type)
      ? [`The ${code(type)} backend does not work with this layout. \`tf-regions plan\` says what to change.`]
      : []
    return { layout: 'a workspace for each region', cautions }
  }
  // Stacks often share a bucket.
  const prefix = hasSiblings ? '${stack}/${region}' : '${region}'
  return {
    layout: 'a backend without an address',
    settings: { 'backend-config': { [field]: field === 'key' ? `${prefix}/terraform.tfstate` : prefix } },
    cautions: [
      `The ${code(field)} in \`backend-config\` is a guess. If states exist, make it match them, and add what else the backend needs.`,
    ],
  }
}
