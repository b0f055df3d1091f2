import { allBlocks, allModules, blocksOf, type Body, literalOf, type Module } from './module.js'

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
  const textsIn = ({ attributes, blocks }: Body): string[] => [
    ...Object.values(attributes).map(({ text = '' }) => text),
    ...blocks.flatMap(textsIn),
  ]
  const code = allModules(module).flatMap((found) => found.module.blocks.flatMap(textsIn))
  const isAbsolute = ({ attributes: { output_path: output } }: Body): boolean =>
    /^"?\//.test(output?.text ?? String(literalOf(output)))
  return (
    /\bpath\.cwd\b|\babspath\b/.exec(code.join('\n'))?.[0] ??
    (allBlocks(module, 'data').some(isAbsolute) ? 'output_path = "/…"' : undefined)
  )
}
