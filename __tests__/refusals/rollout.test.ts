// Rollouts that stop half way, each followed by what the answer says to do.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { expect, it } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { until } from '../../sandbox/process.js'
import {
  approved,
  config,
  data,
  deployed,
  EU,
  expectApplied,
  expectStatus,
  onHttpBackend,
  plainProject,
  project,
  US,
  world,
} from '../e2e/support.js'
import { commandIn, once } from './support.js'

const goOn = (pull) => world.say(pull, commandIn(world.lastAnswer(pull)))

async function planAndApprove(pull) {
  expectStatus(await world.plan(pull))
  world.repo.review(pull)
}

function retarget(pull) {
  world.repo.remote.git('branch', 'release', 'main')
  world.repo.protectedBranches.add('release')
  world.repo.retarget(pull, 'release')
}

it.each([
  ['a new commit', (pull) => world.repo.push(pull, {}), 'Have its plan approved', planAndApprove],
  ['another base', retarget, 'Plan again, and have that approved', planAndApprove],
  ['its closing', (pull) => (pull.state = 'closed'), 'Reopen it', (pull) => (pull.state = 'open')],
  [
    'a dismissal',
    (pull) => (pull.reviews[0].state = 'DISMISSED'),
    'read the plan and approve',
    (pull) => world.repo.review(pull),
  ],
])("gets a pull request's rollout finished that %s stopped between two waves", async (_, interfere, advice, follow) => {
  const pull = await approved(plainProject({ regions: [US, EU], rollout: { waves: [US] } }))
  once(
    (request) => /pulls\/1$/.test(request) && existsSync(`${world.states}/${US}/terraform.tfstate`),
    () => interfere(pull),
  )
  await expectApplied(world.say(pull, '/terraform apply'), [US], 1)
  expect(world.lastAnswer(pull)).toContain(advice)
  await follow(pull)
  await expectApplied(goOn(pull), [EU])
})

it('gets a location applied whose plan changed during the rollout', async () => {
  writeFiles(world.dir, { [US]: 'first', [EU]: 'first' })
  const settings = { regions: [US, EU], 'health-check': `printf second > ${world.dir}/${EU}` }
  const pull = await approved(plainProject(settings, data(`file("${world.dir}/\${var.region}")`)))
  await expectApplied(world.say(pull, '/terraform apply'), [US], 1)
  expect(world.lastAnswer(pull)).toMatch(/changed during the rollout[^]*approve the new plan/)
  world.repo.review(pull)
  await expectApplied(goOn(pull), [EU])
})

it('gets a rollout finished whose state could not be read back', async () => {
  const code = `variable "name" { default = "" }\n${data('var.name')}output "name" { value = "shared" }\n`
  const overrides = { [EU]: { vars: { name: '${home.outputs.name}' } } }
  const { backend, files } = await onHttpBackend(code, { regions: [US, EU], home: US, overrides })
  const pull = await approved(files)
  // An apply reads its state under the lock, and the reading back takes none.
  const read = backend.states.get.bind(backend.states)
  backend.states.get = (key) => (read(key) && !backend.locks.has(key) ? '{ cut off' : read(key))
  await expectApplied(world.say(pull, '/terraform apply'), [], 1)
  expect(world.lastAnswer(pull)).toContain('could not be read back. Ask again')
  backend.states.get = read
  await expectApplied(goOn(pull), [EU])
})

it('gets a retirement done that waited for a failed location', async () => {
  await deployed(plainProject({ regions: [US] }))
  const settings = { regions: [EU], retire: { [US]: 'destroy' }, rollout: { 'failure-tolerance': 1 } }
  const pull = await approved(config({ ...settings, 'health-check': `test -e ${world.dir}/mended` }))
  await expectApplied(world.say(pull, commandIn(world.shown(pull))), [], 1)
  expect(world.lastAnswer(pull)).toMatch(/Retirements wait until every other location is applied.\s+Fix the cause/)
  writeFiles(world.dir, { mended: '' })
  await expectApplied(goOn(pull), [EU, US])
})

it('gets a plan applied whose state another run wrote just before the apply', async () => {
  await deployed(plainProject({ regions: [US] }))
  const pull = await approved({ 'main.tf': data('"second"') })
  const file = `${world.states}/${US}/terraform.tfstate`
  const state = JSON.parse(readFileSync(file, 'utf8'))
  // The reviews are read before the plan is made again, and once more before the wave.
  let asked = 0
  once(
    (request) => request.includes('/reviews') && ++asked === 2,
    () => writeFileSync(file, JSON.stringify({ ...state, serial: state.serial + 1 })),
  )
  await expectApplied(world.say(pull, '/terraform apply'), [], 1)
  expect(world.lastAnswer(pull)).toContain('so nothing was applied here. Ask again')
  await expectApplied(goOn(pull), [US])
})

it('gets a location checked whose run was killed during its health check', async () => {
  const check = `trap '' INT TERM; echo >> ${world.dir}/checks; until [ -e ${world.dir}/go ]; do sleep 0.1; done`
  const pull = await approved(plainProject({ regions: [US], 'health-check': check }))
  const cancelWhen = until(() => existsSync(`${world.dir}/checks`))
  const beforePost = () => writeFiles(world.dir, { go: '' })
  expectStatus(await world.say(pull, '/terraform apply', { cancelWhen, graceMs: 0, beforePost }), null)
  expect(world.shown(pull)).toContain('cancelled before its bake or health check was over')
  await expectApplied(world.say(pull, commandIn(world.shown(pull))), [US])
  expect(readFileSync(`${world.dir}/checks`, 'utf8')).toBe('\n\n')
})

it('gets objects that were made in another account made in the right one', async () => {
  const files = project({ regions: [US], accounts: { prod: { id: '222222222222' } } })
  const pull = await approved(files)
  expectStatus(await world.say(pull, '/terraform apply'), 1)

  const [, command] = /^> tf-regions (exec .* state rm .*)$/m.exec(world.shown(pull))
  world.cloud.tamper(`111111111111/${US}/aws_sqs_queue.jobs`, null)
  world.write(files)
  expectStatus(await world.cli(command.split(' ')))
  const corrected = { env: { SIMCLOUD_ACCOUNT: '222222222222' } }
  expectStatus(await world.say(pull, '/terraform plan', corrected))
  await expectApplied(world.say(pull, '/terraform apply', corrected), [`prod/${US}`])
  expect(world.cloud.objects()).toEqual([`222222222222/${US}/aws_sqs_queue.jobs`])
})
