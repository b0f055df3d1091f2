// Runs one of the project's tools, after installing what a fresh clone lacks. Plain JavaScript: it comes before tsx.
import { spawnSync } from 'node:child_process'
import { existsSync, statSync } from 'node:fs'
import path from 'node:path'
import process from 'node:process'
import { fileURLToPath } from 'node:url'

const root = path.resolve(fileURLToPath(import.meta.url), '../..')
const env = { ...process.env, CHECKPOINT_DISABLE: '1', AWS_EC2_METADATA_DISABLED: 'true' }

function run(command, args) {
  const { status } = spawnSync(command, args, { cwd: root, env, stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}

const installed = path.join(root, 'node_modules/.package-lock.json')
const isStale = () => statSync(installed).mtimeMs + 5000 < statSync(path.join(root, 'package-lock.json')).mtimeMs
if (!existsSync(installed) || isStale()) run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund'])

const tools = path.join(root, '.cache/bin')
env.PATH = [env.PATH, tools, path.join(root, 'node_modules/.bin')].join(path.delimiter)
const isReal = process.argv[2] === '--real'
if (isReal) run('tsx', ['scripts/install-real.ts'])
else if (spawnSync('terraform', ['version'], { env }).error) run('tsx', ['scripts/install-terraform.ts', tools])

const [tool, ...args] = process.argv.slice(isReal ? 3 : 2)
if (tool === 'jest')
  run(process.execPath, ['--experimental-vm-modules', '--no-warnings', 'node_modules/jest/bin/jest.js', ...args])
else run(tool, args)
