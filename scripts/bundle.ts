import { execFile } from 'node:child_process'
import { appendFileSync, chmodSync, copyFileSync, readFileSync, rmSync } from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'
import { PARSER_FILES } from '../src/source/parser-files.js'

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
}

function addParser(out: string): void {
  const copied = Object.values(PARSER_FILES)
  for (const file of copied) copyFileSync(path.join('node_modules', file), path.join(out, path.basename(file)))
  for (const name of new Set(copied.map((file) => path.dirname(file)))) {
    appendFileSync(
      path.join(out, 'licenses.txt'),
      `\n${name}\n${readFileSync(path.join('node_modules', name, 'LICENSE'), 'utf8')}`,
    )
  }
}

rmSync('dist', { recursive: true, force: true })
await Promise.all(['action', 'cli', 'post'].map(bundle))
for (const out of ['dist/action', 'dist/cli']) addParser(out)
chmodSync('dist/cli/index.js', 0o755)
