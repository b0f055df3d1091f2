import { allBlocks, blocksOf, type Module } from './module.js'

/** Data sources whose answer no apply can change, and that write no file. */
const INERT_DATA = /^(aws_(caller_identity|region|partition|iam_policy_document)|(google|azurerm)_client_config)$/
const LOCAL_EFFECT = /^(local_|archive_|external$|shell_)/

/** What a root module does besides managing its own objects. */
export interface Footprint {
  /** Its plan can see what another location's apply changed. */
  readsOutside: boolean
  /** Its plan or apply may write files that another location in the folder reads. */
  writesFiles: boolean
  /** Its plan alone writes files, so two plans in the folder cannot run at once. */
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
    writesWhilePlanning: data.some((block) => typeOf(block) === 'archive_file'),
    runsCommands: [...resources, ...allBlocks(module, 'removed')].some(
      (block) => blocksOf(block, 'provisioner').length > 0,
    ),
  }
}
