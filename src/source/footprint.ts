import { dig, type Fields, textAt } from '../common/json.js'
import { unique } from '../common/lists.js'
import { evaluateBody } from './evaluate.js'
import { allBlocks, allModules, blocksOf, type Body, codeIn, keywordOf, literalOf, type Module } from './module.js'

/** Data sources whose answer no apply can change, and that write no file. */
export const INERT_DATA =
  /^(aws_(caller_identity|region|partition|iam_policy_document)|(google|azurerm)_client_config)$/
const LOCAL_EFFECT = /^(local_|archive_|external$|shell_)/

/** What a root module does besides managing its own objects. */
export interface Footprint {
  /** Its plan can see what another location's apply changed. */
  readsOutside: boolean
  /** Its plan or apply may write files that another location in the folder reads. */
  writesFiles: boolean
  /** Its plan alone may write files, so two plans cannot share a folder. */
  writesWhilePlanning: boolean
  /** Its apply runs commands, which may do anything. */
  runsCommands: boolean
}

export function footprintOf(module: Module): Footprint {
  const [data, resources] = [allBlocks(module, 'data'), allBlocks(module, 'resource')]
  const typeOf = ({ labels: [type = ''] }: { labels: string[] }): string => type
  return {
    readsOutside: [...data, ...allBlocks(module, 'ephemeral')].some((block) => !INERT_DATA.test(typeOf(block))),
    writesFiles: [...data, ...resources].some((block) => LOCAL_EFFECT.test(typeOf(block))),
    writesWhilePlanning: data.some((block) => /^(archive_|external$|shell_)/.test(typeOf(block))),
    runsCommands: [...resources, ...allBlocks(module, 'removed')].some(
      (block) => blocksOf(block, 'provisioner').length > 0,
    ),
  }
}

/** What in the code would make a plan in a copy of its folder differ, or write outside the copy. */
export function absolutePathIn(module: Module): string | undefined {
  const code = allModules(module).flatMap((found) => found.module.blocks.flatMap(codeIn))
  const isAbsolute = ({ attributes: { output_path: output } }: Body): boolean =>
    /^"?\//.test(output?.text ?? String(literalOf(output)))
  return (
    /\bpath\.cwd\b|\babspath\b/.exec(code.join('\n'))?.[0] ??
    (allBlocks(module, 'data').some(isAbsolute) ? 'output_path = "/…"' : undefined)
  )
}

/** The providers that the code's blocks are named after. */
export function providerNames(root: Module): string[] {
  const blocks = ['provider', 'resource', 'data', 'ephemeral'].flatMap((type) => allBlocks(root, type))
  return unique(blocks.map(({ labels: [name = ''] }) => name.replace(/_.*/, ''))).filter((name) => name !== 'terraform')
}

/** The types of the providers that the code needs, each with its version constraints. */
export function providerConstraints(root: Module): Map<string, string[]> {
  const constraints = new Map<string, string[]>()
  for (const { module } of allModules(root)) {
    const lists = blocksOf(module, 'terraform').flatMap((block) => blocksOf(block, 'required_providers'))
    const required = Object.assign({}, ...lists.map((list) => evaluateBody(list))) as Fields
    const add = (name: string, version?: unknown): void => {
      const type = (textAt(required, name, 'source') ?? name).replace(/.*\//, '').toLowerCase()
      if (type !== 'terraform')
        constraints.set(type, unique([...(constraints.get(type) ?? []), ...[textAt(version) ?? []].flat()]).sort())
    }
    for (const [name, entry] of Object.entries(required)) add(name, dig(entry, 'version') ?? entry)
    for (const { type, labels, attributes } of module.blocks) {
      const name = (keywordOf(attributes.provider) ?? labels[0] ?? '').replace(/[._].*/, '')
      if (type === 'provider') add(labels[0] ?? '', literalOf(attributes.version))
      else if (['resource', 'data', 'ephemeral'].includes(type)) add(name)
    }
  }
  return constraints
}
