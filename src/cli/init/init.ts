import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { stringify } from 'yaml'
import { UserError } from '../../common/errors.js'
import { unique } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import { DEFAULT_CONFIG, DEFAULT_NAMES } from '../../config/load.js'
import { parseConfig } from '../../config/parse.js'
import { disk, rootOf, type Runtime } from '../../engine/index.js'
import { nearMiss } from '../../matrix/checks.js'
import { evaluateBody } from '../../source/evaluate.js'
import { blocksOf } from '../../source/module.js'
import { SourceReader } from '../../source/reader.js'
import { BACKEND_FILE, recognise, type Root, type StackLayout } from './layout.js'
import { workflowText } from './workflow.js'

const SKIPPED_FOLDER = /^(\..*|node_modules|examples?|tests?|terraform\.tfstate\.d)$/
const DEEPEST_ROOT = 6

/** Writes a config and a workflow for the layout that it finds. It never overwrites a file. */
export async function init(runtime: Runtime): Promise<string> {
  const folder = runtime.source.workingDirectory
  const root = rootOf(runtime)
  const stacks = recognise(
    await findRoots(folder, new SourceReader(disk, runtime.toolName)),
    parseConfig(undefined, { regions: runtime.source.regions }).config.regions ?? [],
  )
  if (stacks.length === 0)
    throw new UserError(
      'There is no root module here or below. Run this where your Terraform is, or give `--working-directory`.',
    )
  const unknown = stacks.filter(({ settings }) => settings.regions.length === 0).map(({ name }) => name)
  if (unknown.length > 0)
    throw new UserError(
      `The code does not say which regions ${codeList(unknown)} deploys to. Give them with \`--regions\`.`,
    )

  const write = (file: string, text: string, rivals: string[] = [file]): string => {
    const existing = rivals.find((rival) => existsSync(rival))
    if (existing) return `Kept ${code(path.relative(root, existing))}, which exists already.`
    mkdirSync(path.dirname(file), { recursive: true })
    writeFileSync(file, text, { flag: 'wx' })
    return `Wrote ${code(path.relative(root, file))}.`
  }
  const inputs = {
    ...(folder !== root && { 'working-directory': path.relative(root, folder) }),
    ...(runtime.toolName === 'tofu' && { tool: 'tofu' }),
  }
  return [
    ...stacks.map(({ name, layout, settings, cautions }) =>
      [`Found ${code(name)}: ${layout}, in ${codeList(settings.regions, 8)}.`, ...cautions].join(' '),
    ),
    ...unique(stacks.flatMap(({ settings }) => settings.regions)).flatMap((region) => nearMiss(region) ?? []),
    write(
      path.join(folder, DEFAULT_CONFIG),
      configText(stacks),
      DEFAULT_NAMES.map((name) => path.join(folder, name)),
    ),
    write(path.join(root, '.github', 'workflows', 'tf-regions.yml'), workflowText(inputs)),
    "Next: check each state with `tf-regions locations` in the config's folder. In the workflow, replace `OWNER` and add your cloud credentials.",
  ].join('\n')
}

function configText(stacks: StackLayout[]): string {
  const [only, second] = stacks
  return stringify(
    only && !second
      ? only.settings
      : { stacks: Object.fromEntries(stacks.map(({ name, settings }) => [name, settings])) },
    { aliasDuplicateObjects: false },
  )
}

function foldersUnder(folder: string, depth = 0): string[] {
  const children = depth < DEEPEST_ROOT ? readdirSync(folder, { withFileTypes: true }) : []
  const visible = children.filter((entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name))
  return [folder, ...visible.flatMap(({ name }) => foldersUnder(path.join(folder, name), depth + 1))]
}

/** A root is a module that no other calls. Under `modules/` it must also have a backend or a provider. */
async function findRoots(folder: string, reader: SourceReader): Promise<Root[]> {
  const sources = await Promise.all(foldersUnder(folder).map(async (dir) => ({ dir, ...(await reader.root(dir)) })))
  const called = new Set(sources.flatMap(({ folders }) => folders.slice(1)))
  const roots: Root[] = []
  for (const { dir, module, isEmpty } of sources) {
    const relative = path.relative(folder, dir) || '.'
    const isLibrary = /(^|\/)modules\//.test(relative) && blocksOf(module, 'provider').length === 0
    if (isEmpty || called.has(dir) || isLibrary) continue
    const files = [...foldersUnder(dir, DEEPEST_ROOT - 1), path.join(dir, 'terraform.tfstate.d')]
      .filter((inner) => existsSync(inner))
      .flatMap((inner) => readdirSync(inner).map((name) => path.relative(dir, path.join(inner, name))))
      .filter((file) => /\.tfvars(\.json)?$|^terraform\.tfstate\.d/.test(file) || BACKEND_FILE.test(file))
    const variables = await reader.body(path.join(dir, 'terraform.tfvars'))
    roots.push({
      dir: relative,
      module,
      files,
      variables: variables ? evaluateBody(variables) : {},
    })
  }
  return roots
}
