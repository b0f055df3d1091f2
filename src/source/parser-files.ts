import { existsSync, readFileSync } from 'node:fs'
import path from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type * as TreeSitter from 'web-tree-sitter'

/** ncc breaks tree-sitter's loader and its wasm files, so the build copies them beside the bundle as they are. */
export const PARSER_FILES = {
  loader: 'web-tree-sitter/web-tree-sitter.js',
  runtime: 'web-tree-sitter/web-tree-sitter.wasm',
  grammar: '@tree-sitter-grammars/tree-sitter-hcl/tree-sitter-hcl.wasm',
}

function parserFile(part: keyof typeof PARSER_FILES): string {
  const here = path.dirname(fileURLToPath(import.meta.url))
  // Joined by hand: ncc would follow `path.join`, and copy every file that it could lead to.
  const [bundled = '', installed = ''] = [
    [path.basename(PARSER_FILES[part])],
    ['..', '..', 'node_modules', PARSER_FILES[part]],
  ].map((steps) => [here, ...steps].join(path.sep))
  return existsSync(bundled) ? bundled : installed
}

export async function loadParser(): Promise<TreeSitter.Parser> {
  const loader = pathToFileURL(parserFile('loader')).href
  const { Language, Parser } = (await import(/* webpackIgnore: true */ loader)) as typeof TreeSitter
  await Parser.init({ wasmBinary: readFileSync(parserFile('runtime')) })
  return new Parser().setLanguage(await Language.load(new Uint8Array(readFileSync(parserFile('grammar')))))
}
