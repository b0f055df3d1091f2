import { execFile } from 'node:child_process'
import { appendFileSync, chmodSync, readFileSync, rmSync } from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'

/** ncc copies these packages' files without bundling them, so it misses their licences. */
const COPIED_PACKAGES = ['web-tree-sitter', '@tree-sitter-grammars/tree-sitter-hcl']

async function bundle(entry: string): Promise<void> {
  const out = path.join('dist', entry)
  const args = [
    'build',
    `src/bin/${entry}.ts`,
    '--out',
    out,
    '--license',
    'licenses.txt',
    '--target',
    'es2022',
    '--minify',
    '--no-cache',
    '--transpile-only',
    '--quiet',
  ]
  await promisify(execFile)('node_modules/.bin/ncc', args)
  for (const name of COPIED_PACKAGES) {
    appendFileSync(
      path.join(out, 'licenses.txt'),
      `\n${name}\n${readFileSync(path.join('node_modules', name, 'LICENSE'), 'utf8')}`,
    )
  }
}

rmSync('dist', { recursive: true, force: true })
await Promise.all(['action', 'cli'].map(bundle))
chmodSync('dist/cli/index.js', 0o755)
