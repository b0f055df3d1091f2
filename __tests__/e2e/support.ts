import { afterEach, beforeEach, expect } from '@jest/globals'
import { StateServer } from '../../sandbox/state-server.js'
import { World } from '../../sandbox/world.js'
import { config, expectStatus, resultsOf, US } from '../runs.js'

export * from '../runs.js'

/** A fresh world for each test. */
export let world: World
const cleanups = []
beforeEach(async () => {
  world = await World.quick()
})
afterEach(() => {
  for (const cleanup of cleanups.splice(0)) cleanup()
  world.close()
})

export function closeAfterTest(server) {
  cleanups.push(() => server.close())
  return server
}

export async function lockingBackend() {
  const backend = await StateServer.start()
  closeAfterTest(backend.server)
  return backend
}

export const queue = (name = 'jobs', body = '') =>
  `resource "aws_sqs_queue" "${name}" {\n  name = "${name}"\n  ${body}\n}\n`

/** A root module with its lock file and config. */
export function project(settings, code = queue(), { major = 5, backend = undefined } = {}) {
  return {
    'root.tf': world.root(major, backend),
    'main.tf': code,
    '.terraform.lock.hcl': World.lockFile(major),
    ...config(settings),
  }
}

/** A root module without a provider, which runs several times faster. It suits a test that does not look at the cloud. */
export function plainProject(settings, code = data()) {
  return { 'root.tf': plainRoot(), 'main.tf': code, ...config(settings) }
}
export const plainRoot = (folder = '') =>
  `terraform {\n  backend "local" { workspace_dir = "${world.states}/${folder}" }\n}\nvariable "region" {}\n`
export const data = (input = '"first"') => `resource "terraform_data" "it" { input = ${input} }\n`

/** A project without a provider, whose states can be locked. `lock` leaves a lock on that of `US`. */
export async function onHttpBackend(code = data(), settings = {}) {
  const backend = await lockingBackend()
  const files = {
    'root.tf': 'terraform {\n  backend "http" {}\n}\nvariable "region" {}\n',
    'main.tf': code,
    ...config({ regions: [US], 'backend-config': backend.settings('${region}'), ...settings }),
  }
  const lock = (ID) => backend.locks.set(US, JSON.stringify({ ID }))
  return { backend, files, lock }
}

export async function planned(files, options = {}) {
  const pull = world.repo.openPull(files)
  return { pull, run: expectStatus(await world.plan(pull, options)) }
}

export async function approved(files, options = {}) {
  const { pull } = await planned(files, options)
  world.repo.review(pull)
  return pull
}

/** The request must fail, say why, and change nothing in the cloud. */
export async function expectRefusal(running, reason) {
  const run = expectStatus(await running, 1)
  expect(run.log).toMatch(reason)
  expect(world.cloud.takeWrites()).toEqual([])
  expect(run.outputs.applied).toBe('[]')
  return run
}

export async function expectWrites(running, writes, status = 0) {
  const run = expectStatus(await running, status)
  expect(world.cloud.takeWrites()).toEqual(writes)
  return run
}

export async function cliPlan(args = [], env = {}) {
  return resultsOf(expectStatus(await world.cli(['plan', '--json', ...args], env)))
}

/** Plans and applies at the desk, accepting whatever is flagged. Returns the plan's results and the writes. */
export async function cliApply(args = [], env = {}) {
  const results = await cliPlan(args, env)
  expectStatus(await world.cli(['apply', '--plan-id', results.planId, '--accept-risks', results.planId, ...args], env))
  return { results, writes: world.cloud.takeWrites() }
}

/** Puts the files on main, already applied. */
export async function deployed(files, args = []) {
  world.repo.commitToMain(files)
  world.write(files)
  await cliApply(args)
}
