// Which folders are root modules, and why the others are not.
import path from 'node:path'
import { UserError } from '../common/errors.js'
import { cached } from '../common/lists.js'
import { code } from '../common/words.js'
import { missingFields } from '../matrix/inspect/address.js'
import type { Backend } from '../matrix/inspect/state.js'
import { evaluateBody } from '../source/evaluate.js'
import { backendBlockOf, blocksOf } from '../source/module.js'
import { folderOf, type ModuleFolder, type Repository } from './repository.js'

export interface Root extends ModuleFolder {
  /** As its block has it. */
  backend: Backend
  /** The block's `file:line`, if there is one. */
  backendAt?: string
  /** The block leaves a part of the address to a file or a script. */
  isPartial: boolean
}

/** A repository, with what `init` has found out about it so far. */
export interface Survey extends Repository {
  /** Also those outside the working directory, since scripts and files may be theirs. */
  roots: Root[]
  /** From `--regions`. */
  regions: string[]
  /** Why a backend block or a file is left out, if no location uses it. */
  reasons: Map<string, string>
  /** The subjects of each sentence, so that it is printed once. */
  notes: Map<string, Set<string>>
}

const MANAGING = /^(resource|module|import|output)$/
const BARE = 'Folders with neither a backend nor a provider, taken for modules'
export const SAMPLES = 'Samples and tests'
export const NOTHING_TO_MANAGE = 'Backend blocks with nothing to manage beside them'
const TERRAGRUNT =
  'tf-regions does not run Terragrunt, but can check its plans: write them with `terragrunt run --all --json-out-dir "$PWD/plans" plan`, and run `tf-regions check plans` (see docs/setup.md). This file shows that it is in use'
const NO_ROOT =
  'There is no root module here or below: no folder declares a resource or calls a module. Run this where your Terraform is, or give `--working-directory`.'

export const note = ({ notes }: Pick<Survey, 'notes'>, sentence: string, subject: string): void =>
  void cached(notes, sentence, () => new Set()).add(subject)
export const isUnder = (folder: string, file: string): boolean =>
  folder === '.' || file === folder || file.startsWith(`${folder}/`)

/** The deepest folder above a file that has a root in it or below it. The file is for those roots only. */
export function homeOf(roots: { dir: string }[], file: string): string {
  let folder = folderOf(file)
  while (folder !== '.' && !roots.some(({ dir }) => isUnder(folder, dir))) folder = folderOf(folder)
  return folder
}

/** A folder named `test` is an environment where one of `peers` stands beside it under another name. */
export function isSample(start: string, file: string, peers: string[]): boolean {
  const parts = file.split('/')
  const first = start !== '.' && isUnder(start, file) ? start.split('/').length : 0
  return parts.some((part, index) => {
    if (index < first || !/^(examples?|fixtures|testdata|tests?)$/.test(part)) return false
    const isBeside = (peer: string[]): boolean =>
      peer.length === parts.length && peer.findIndex((name, at) => name !== parts[at]) === index
    return part !== 'test' || !peers.some((peer) => isBeside(peer.split('/')))
  })
}

function asRoot(folder: ModuleFolder): Root {
  const block = backendBlockOf(folder.module)
  const backend = { type: block ? (block.labels[0] ?? 'cloud') : 'local', settings: block ? evaluateBody(block) : {} }
  const { file = '', line } = block?.source ?? {}
  const backendAt = block && `${path.posix.join(folder.dir, path.basename(file))}:${line}`
  const isPartial = missingFields(backend).length > 0 || (backend.type === 'gcs' && !backend.settings.prefix)
  return { ...folder, backend, backendAt, isPartial }
}

export function surveyOf(repository: Repository, regions: string[]): Survey {
  const { start, files, texts, modules } = repository
  const dirs = modules.map(({ dir }) => dir)
  const all = modules.map(asRoot)
  // With a backend block, `test` is an environment even where it stands alone.
  const samples = all.filter(({ dir, backendAt }) =>
    isSample(start, dir, backendAt ? [dir.replace(/(?<=^|\/)test(?=\/|$)/, '-')] : dirs),
  )
  const called = new Set(all.flatMap((one) => (samples.includes(one) ? [] : one.folders.slice(1))))
  const units = [...files].filter((file) => /(^|\/)terragrunt(\.stack)?\.hcl$/.test(file))
  const manages = ({ module }: Root): boolean => module.blocks.some(({ type }) => MANAGING.test(type))
  const withBlocks = all.filter((root) => root.backendAt && isUnder(start, root.dir) && !samples.includes(root))
  const reasonAgainst = (root: Root): string | undefined => {
    const { dir, module, backend, backendAt } = root
    if (samples.includes(root)) return SAMPLES
    if (called.has(dir)) return 'Backend blocks of modules that another module calls'
    if (!manages(root)) return NOTHING_TO_MANAGE
    // Terragrunt writes its units' backends and variables itself.
    const isWhole = backendAt && missingFields(backend).length === 0 && !units.some((file) => folderOf(file) === dir)
    if (units.length > 0 && !isWhole) return 'Left to Terragrunt'
    if (backendAt ?? blocksOf(module, 'provider')[0]) return undefined
    if (/(^|\/)[_.]?modules?\//i.test(dir)) return 'Modules'
    return withBlocks.length > 0 && withBlocks.every(manages) ? BARE : undefined
  }
  const roots = all.filter((root) => !reasonAgainst(root))
  const named = all.filter((root) => !roots.includes(root) && (root.backendAt ?? reasonAgainst(root) === BARE))
  const reasons = new Map(named.map((root) => [root.backendAt ?? root.dir, reasonAgainst(root) ?? '']))
  // A template, or a script that writes a block.
  for (const [file, text] of texts)
    if (!/\.(tf|tofu|md)$|terragrunt|example|sample/.test(file) && /^\s*backend +"\w+" *\{/m.test(text))
      reasons.set(file, NOTHING_TO_MANAGE)

  const unit = units.find((file) => isUnder(start, file)) ?? units[0]
  if (!roots.some(({ dir }) => isUnder(start, dir)))
    throw new UserError(unit ? `${TERRAGRUNT}: ${code(unit)}.` : NO_ROOT)
  return { ...repository, roots, regions, reasons, notes: new Map(unit ? [[TERRAGRUNT, new Set([unit])]] : []) }
}
