// Refusals of `--replace` and `/terraform unlock`, each followed by what it says to do. e2e/repairs.test.ts has more.
import { expect, it } from '@jest/globals'
import { PERMISSIONS } from '../../sandbox/world.js'
import {
  approved,
  data,
  deployed,
  EU,
  expectApplied,
  expectRefusal,
  expectStatus,
  expectWrites,
  lockingBackend,
  onHttpBackend,
  planned,
  project,
  US,
  world,
} from '../e2e/support.js'
import { obey, oneRegion } from './support.js'

it('gets an object replaced, whatever was wrong with the command', async () => {
  await deployed(oneRegion('resource "terraform_data" "it" { count = 1 }\n'))
  const pull = world.repo.openPull({ 'note.md': '' })
  const say = (words) => world.say(pull, `/terraform ${words}`)
  await expectRefusal(say('apply --replace it'), /goes with `plan`/)
  await expectRefusal(say('plan --replace'), /needs an address/)
  await expectRefusal(say('plan --replace it'), /Write it as a plan does/)
  await expectRefusal(say('plan --replace terraform_data.it'), /Check the address and its index/)
  expectStatus(await say('plan --replace terraform_data.it[0]'))
  world.repo.review(pull)
  await expectApplied(say('apply'), [US])
})

it('replaces an object only once when the comment cannot be updated', async () => {
  // The new queue equals the old one, so neither the plan nor this backend's serial shows the replacement.
  const settings = { regions: [US], 'backend-config': (await lockingBackend()).settings('${region}') }
  await deployed(project(settings, undefined, { backend: 'backend "http" {}' }))
  const pull = world.repo.openPull({ 'note.md': '' })
  expectStatus(await world.say(pull, '/terraform plan --replace aws_sqs_queue.jobs'))
  world.repo.review(pull)
  const apply = (refusesEdits) => {
    world.github.intercept = (request, proceed) =>
      request.startsWith('PATCH') && refusesEdits() ? { status: 401, body: { message: 'Bad credentials' } } : proceed()
    return world.say(pull, '/terraform apply')
  }

  await expectRefusal(
    apply(() => true),
    /asking again/,
  )
  await expectWrites(
    apply(() => world.cloud.calls().length > 0),
    [`delete ${US} jobs`, `create ${US} jobs`],
    1,
  )
  expect(world.lastAnswer(pull)).toContain('asking again')
  await expectWrites(
    obey(
      pull,
      apply(() => false),
      /may have made the replacements/,
    ),
    [],
  )
  expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('success')
})

it('gets a lock opened, whatever was wrong with the command', async () => {
  world.inputs = { approvers: 'reviewer' }
  const settings = { regions: [US, EU], args: { plan: ['-lock-timeout=0s'] } }
  const { backend, files, lock } = await onHttpBackend(data(), settings)
  world.repo.commitToMain(files)
  const { pull } = await planned({ 'note.md': '' })
  const unlock = (words, options?) => world.say(pull, `/terraform unlock ${words}`, options)
  lock('stuck')
  await expectRefusal(unlock('older'), /takes one location, and then the lock's id/)
  await expectRefusal(unlock('*-1 older', { checkout: pull.head }), /Check out without `ref`/)
  const { log } = await expectRefusal(unlock('*-1 older'), /Name one of them/)
  const words = `${/matches `(.+?)`/.exec(log)[1]} older`
  await expectRefusal(unlock(words), /Have it approved/)
  world.repo.review(pull)
  await expectRefusal(unlock(words), /Its lock is `stuck`, not `older`.*Ask for the apply again/)

  await expectRefusal(world.say(pull, '/terraform apply'), /could not be planned/)
  expectStatus(await world.say(pull, /\/terraform unlock [^`]+/.exec(world.shown(pull))[0]))
  expect(backend.locks.size).toBe(0)
  await expectApplied(world.say(pull, '/terraform apply'), [US, EU])
})

it("gets a fork's lock opened with the command that the answer quotes", async () => {
  const { backend, files, lock } = await onHttpBackend()
  const pull = world.repo.openPull(files, true)
  expectStatus(await world.say(pull, `/terraform plan --commit ${pull.head}`))
  world.repo.review(pull)
  lock('stuck')
  expectStatus(await obey(pull, world.say(pull, `/terraform unlock ${US} stuck`), /from a fork/))
  expect(backend.locks.size).toBe(0)
})

it('gets a lock opened that a run may hold, of which GitHub does not say whether it has ended', async () => {
  const { backend, files, lock } = await onHttpBackend()
  const pull = await approved(files)
  // The apply never gets its last word into the comment.
  world.github.intercept = (request, proceed) =>
    request.startsWith('PATCH') && world.shown(pull).includes('applying') ? { status: 401, body: {} } : proceed()
  await expectApplied(world.say(pull, '/terraform apply'), [US], 1)
  world.github.intercept = (_, proceed) => proceed()
  world.repo.runs.at(-1).isOver = true

  const permissions = PERMISSIONS.filter((name) => name !== 'actions: read')
  const unlock = (options?) => {
    lock('stuck')
    return world.say(pull, `/terraform unlock ${US} stuck`, options)
  }
  await expectRefusal(unlock({ permissions }), /plan #1 again, or give this job `actions: read`/)
  expectStatus(await unlock())
  expectStatus(await world.say(pull, '/terraform plan', { permissions }))
  expectStatus(await unlock({ permissions }))
  expect(backend.locks.size).toBe(0)
})
