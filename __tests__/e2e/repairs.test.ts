import { existsSync } from 'node:fs'
import { expect, it } from '@jest/globals'
import { USERS } from '../../sandbox/github/model.js'
import { until } from '../../sandbox/process.js'
import { writeFiles } from '../../sandbox/files.js'
import {
  approved,
  cliPlan,
  data,
  deployed,
  EU,
  expectApplied,
  expectRefusal,
  expectStatus,
  onHttpBackend,
  plainProject,
  planned,
  resultsOf,
  statusesOf,
  US,
  world,
} from './support.js'

const REPLACE = ['--replace', 'terraform_data.it']

it('replaces an object once, in the named location, after an approval', async () => {
  await deployed(plainProject({ regions: [US, EU] }))
  const pull = await approved({ 'note.md': '' })
  await expectRefusal(world.say(pull, `/terraform plan ${EU} --replace terraform_data.its`), /nothing to replace/)

  const shard = { shard: 1, shards: 1, 'results-dir': `${world.dir}/shards` }
  const command = `/terraform plan ${EU} ${REPLACE.join(' ')}`
  expectStatus(await world.say(pull, command, { inputs: shard }))
  expectStatus(await world.say(pull, command, { inputs: { command: 'report', 'results-dir': shard['results-dir'] } }))
  expect(world.shown(pull)).toContain(`\`${EU}\`: \`--replace\` was given for \`terraform_data.it\``)
  await expectRefusal(world.say(pull, '/terraform apply'), /older than the plan/)

  world.repo.review(pull)
  const run = await expectApplied(world.say(pull, '/terraform apply'), [EU])
  expect(resultsOf(run).locations.map(({ counts }) => counts.replace)).toEqual([0, 1])
  await expectApplied(world.say(pull, '/terraform apply'), [])
})

it('holds a replacement to its head, and at a desk to its plan id', async () => {
  await deployed(plainProject({ regions: [US] }))
  const pull = world.repo.openPull({ 'note.md': '' })
  expect(statusesOf(resultsOf(await world.say(pull, `/terraform plan ${REPLACE.join('=')}`)))).toEqual({
    [US]: 'changes',
  })
  world.repo.push(pull, { 'note.md': 'more' })
  expect(statusesOf(resultsOf(await world.plan(pull)))).toEqual({ [US]: 'unchanged' })

  const { planId } = await cliPlan(REPLACE)
  expect(expectStatus(await world.cli(['apply', '--plan-id', planId]), 1).stderr).toContain('The plan is now')
  const { locations } = resultsOf(expectStatus(await world.cli(['apply', '--json', '--plan-id', planId, ...REPLACE])))
  expect(locations).toMatchObject([{ status: 'applied', counts: { replace: 1 } }])
})

const SHORT_WAIT = { args: { plan: ['-lock-timeout=0s'] } }

it('opens a stuck lock, and no other, with the command that the apply prints', async () => {
  const { backend, files, lock } = await onHttpBackend(data(), SHORT_WAIT)
  const pull = await approved(files)
  lock('stuck')
  await expectRefusal(world.say(pull, '/terraform apply'), /could not be planned/)
  const [command] = /\/terraform unlock [^`]+/.exec(world.shown(pull))
  lock('newer')
  await expectRefusal(world.say(pull, command), /Its lock is `newer`, not `stuck`/)

  lock('stuck')
  expectStatus(await world.say(pull, command, { inputs: { command: 'apply' } }))
  expect([backend.locks.size, world.lastAnswer(pull)]).toEqual([
    0,
    expect.stringContaining('`stuck` of `us-east-1` is open'),
  ])
  await expectRefusal(world.say(pull, command), /not locked/)
  await expectApplied(world.say(pull, '/terraform apply'), [US])
})

it("without an approval, unlocks only for an approver, and from the default branch's code", async () => {
  world.inputs = { approvers: 'reviewer' }
  const { backend, files, lock } = await onHttpBackend()
  const command = `/terraform unlock ${US} stuck`
  lock('stuck')
  // A plan for review does not wait for the lock.
  const { pull, run } = await planned(files)
  expect(statusesOf(resultsOf(run))).toEqual({ [US]: 'changes' })
  await expectRefusal(world.say(pull, command, { actor: USERS.reviewer }), /must be on the default branch/)

  world.repo.commitToMain(files)
  const broken = world.repo.openPull({ 'tf-regions.yml': 'regions: [' })
  await expectRefusal(world.say(broken, command), /ask one of its `approvers`/)
  expectStatus(await world.say(broken, command, { actor: USERS.reviewer }))
  expect(backend.locks.size).toBe(0)
})

it('leaves the lock of a run that is still applying, also after a new plan', async () => {
  const waiting = `resource "terraform_data" "it" {
  provisioner "local-exec" { command = "touch ${world.dir}/started; until [ -e ${world.dir}/go ]; do sleep 0.1; done" }
}\n`
  const { backend, files } = await onHttpBackend(waiting)
  const pull = await approved(files)
  const applying = world.say(pull, '/terraform apply')
  try {
    await until(() => existsSync(`${world.dir}/started`) && world.shown(pull).includes('applying'))
    const command = `/terraform unlock ${US} ${JSON.parse(backend.locks.get(US)).ID}`
    expectStatus(await world.say(pull, '/terraform plan'))
    await expectRefusal(world.say(pull, command), /Run 2 is still applying #1/)
    world.repo.runs[1].isOver = true
    expectStatus(await world.say(pull, command))
  } finally {
    writeFiles(world.dir, { go: '' })
    await applying
  }
})
