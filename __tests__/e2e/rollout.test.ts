import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { until } from '../../sandbox/process.js'
import {
  AP,
  approved,
  EU,
  expectRefusal,
  expectStatus,
  expectWrites,
  lockingBackend,
  plainProject,
  project,
  queue,
  resultsOf,
  statusesOf,
  US,
  world,
} from './support.js'

const create = (...regions) => regions.map((region) => `create ${region} jobs`)
const TWO_STEPS = queue() + queue('later', 'depends_on = [aws_sqs_queue.jobs]')

async function onLockingBackend(regions, code) {
  const backend = await lockingBackend()
  const pull = await approved(
    project({ regions, 'backend-config': backend.settings('${region}'), args: { plan: ['-lock-timeout=3s'] } }, code, {
      backend: 'backend "http" {}',
    }),
  )
  return { backend, pull }
}

describe('failures', () => {
  it('stops at a region that refuses writes, and continues from there when asked again', async () => {
    const pull = await approved(project({ regions: [US, EU, AP] }))
    const lift = world.cloud.inject('readonly', EU)
    const run = await expectWrites(world.say(pull, '/terraform apply'), create(US), 1)
    expect(run.outputs).toMatchObject({ applied: `["${US}"]`, remaining: `["${EU}","${AP}"]` })
    expect(statusesOf(resultsOf(run))).toEqual({ [US]: 'applied', [EU]: 'failed', [AP]: 'skipped' })
    expect(world.shown(pull)).toMatch(
      /❌\n\n> \[!CAUTION\][^]*AccessDenied[^]*Applied: `us-east-1`. Failed.*`eu-west-1`. Not touched: `ap-south-1`/,
    )
    expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('failure')

    lift()
    await expectWrites(world.say(pull, '/terraform apply'), create(EU, AP))
    expect(world.shown(pull)).toContain('3 of 3 locations applied')
    expect(world.shown(pull)).not.toContain('AccessDenied')
    await expectWrites(world.say(pull, '/terraform apply'), [])
  })

  it('publishes what remains of a half-applied location, which needs its own approval', async () => {
    const pull = await approved(project({ regions: [US] }, TWO_STEPS))
    const lift = world.cloud.inject('readonly', `${US}.later`)
    await expectWrites(world.say(pull, '/terraform apply'), create(US), 1)
    expect(world.shown(pull).match(/# \S+ will be created/g)).toEqual(['# aws_sqs_queue.later will be created'])
    for (const text of [world.shown(pull), world.lastAnswer(pull)]) {
      expect(text).toContain('Done before it failed: add `aws_sqs_queue.jobs`.')
      expect(text).toContain('Started, and not finished: add `aws_sqs_queue.later`.')
      expect(text).toContain('approve the new plan, then comment `/terraform apply`')
    }
    lift()
    await expectRefusal(world.say(pull, '/terraform apply'), /older than the plan/)
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply'), [`create ${US} later`])
  })

  it('gives the id of what remains when there is no pull request', async () => {
    world.repo.commitToMain(project({ regions: [US, EU] }))
    const apply = ({ outputs }) => world.dispatch({ command: 'apply', 'plan-id': outputs['plan-id'] })
    const lift = world.cloud.inject('readonly', EU)
    const failed = await expectWrites(apply(await world.dispatch({})), create(US), 1)
    lift()
    await expectWrites(apply(failed), create(EU))
  })

  it('goes on within the failure tolerance, but skips what depends on the failed location', async () => {
    const stacks = { base: null, app: { needs: ['base'], workspace: 'app-${region}', vars: { name: 'app' } } }
    const code = 'variable "name" { default = "base" }\nresource "aws_sqs_queue" "it" { name = var.name }\n'
    const pull = await approved(project({ regions: [US, EU], stacks, rollout: { 'failure-tolerance': '25%' } }, code))
    world.cloud.inject('readonly', `${US}.base`)
    const run = await expectWrites(world.say(pull, '/terraform apply'), [`create ${EU} base`, `create ${EU} app`], 1)
    expect(run.outputs.remaining).toBe(`["base/${US}","app/${US}"]`)
  })

  it('keeps a state that the backend refused, says how to push it, and never applies that plan again', async () => {
    const { backend, pull } = await onLockingBackend([US, EU], queue('jobs', 'secret = "state-only-secret"'))
    backend.refusesWrites = true
    const run = await expectWrites(world.say(pull, '/terraform apply'), create(US), 1)
    expect(readFileSync(`${run.workspace}/errored.tfstate`, 'utf8')).toContain('state-only-secret')
    expect(statSync(`${run.workspace}/errored.tfstate`).mode & 0o077).toBe(0)
    expect(world.shown(pull)).toContain(`tf-regions exec --locations ${US} -- state push errored.tfstate`)
    expect(run.log + run.summary + world.shown(pull)).not.toMatch(/state-only-secret|"lineage"/)
    backend.refusesWrites = false
    await expectRefusal(world.say(pull, '/terraform apply'), /There is no plan for `us-east-1`/)
  })

  it('names a lock that is held, never forces it, and keeps the approval for the next try', async () => {
    const { backend, pull } = await onLockingBackend([US])
    backend.locks.set(US, JSON.stringify({ ID: 'held-by-another-run' }))
    await expectRefusal(world.say(pull, '/terraform apply'), /could not be planned just now/)
    expect(world.shown(pull)).toContain(`tf-regions exec --locations ${US} -- force-unlock held-by-another-run`)
    expect(backend.locks.delete(US)).toBe(true)
    await expectWrites(world.say(pull, '/terraform apply'), create(US))
  })
})

describe('waves and health checks', () => {
  const healthCheck = () =>
    `echo "$TF_REGIONS_LOCATION $TF_REGIONS_OUTPUT_queue" >> ${world.dir}/checks; test ! -e ${world.dir}/sick-\${region}`
  const checks = () => readFileSync(`${world.dir}/checks`, 'utf8').trim().split('\n')
  const WITH_OUTPUT = `${queue()}output "queue" { value = aws_sqs_queue.jobs.name }\n`

  it('applies wave by wave, checks again after the bake, and checks a failed location again on resume', async () => {
    const rollout = { waves: [AP], bake: '200ms' }
    const pull = await approved(project({ regions: [US, EU, AP], 'health-check': healthCheck(), rollout }, WITH_OUTPUT))
    writeFiles(world.dir, { [`sick-${US}`]: '' })
    await expectWrites(world.say(pull, '/terraform apply'), create(AP, US), 1)
    expect(world.shown(pull)).toMatch(/The health check failed[^]*Applied, but failed a check: `us-east-1`/)
    await expectWrites(world.say(pull, '/terraform apply'), [], 1)

    writeFiles(world.dir, { [`sick-${US}`]: null })
    await expectWrites(world.say(pull, '/terraform apply'), create(EU))
    expect(checks()).toEqual([AP, AP, US, US, US, EU].map((region) => `${region} jobs`))
    expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('success')
  })

  it('applies a wave at once with `concurrency`', async () => {
    const pull = await approved(project({ regions: [US, EU], rollout: { concurrency: 2 } }))
    const lifts = [US, EU].map((region) => world.cloud.inject('hold', region))
    const running = world.say(pull, '/terraform apply')
    await until(() => world.cloud.isHolding(US) && world.cloud.isHolding(EU))
    expect(world.shown(pull)).toContain('applying')
    lifts.forEach((lift) => lift())
    expect(expectStatus(await running).outputs.remaining).toBe('[]')
  })

  it.each([
    ['a new push', (pull) => world.repo.push(pull, {}), /got a new commit/],
    ['a withdrawn approval', (pull) => (pull.reviews[0].state = 'DISMISSED'), /approval no longer stands/],
    ['a closed pull request', (pull) => (pull.state = 'closed'), /was closed/],
  ])('stops before the next wave after %s', async (_, interfere, reason) => {
    const pull = await approved(project({ regions: [US, EU], rollout: { waves: [US] } }))
    const lift = world.cloud.inject('hold', US)
    const running = world.say(pull, '/terraform apply')
    await until(() => world.cloud.isHolding(US))
    interfere(pull)
    lift()
    await expectWrites(running, create(US), 1)
    expect(world.shown(pull)).toMatch(reason)
  })
})

describe('cancellation', () => {
  it('lets Terraform outlive the killed action, save its state and unlock; the post step finishes the comment', async () => {
    const { backend, pull } = await onLockingBackend([US, EU], TWO_STEPS)
    const beforePost = world.cloud.inject('hold', US)
    const cancelWhen = until(() => world.cloud.isHolding(US))
    const run = await expectWrites(
      world.say(pull, '/terraform apply', { cancelWhen, graceMs: 3000, beforePost }),
      create(US),
      null,
    )
    expect(backend.locks.size).toBe(0)
    expect(JSON.parse(backend.states.get(US)).resources.map(({ name }) => name)).toEqual(['jobs'])
    expect(world.shown(pull)).toMatch(
      /may be partly applied: `us-east-1`. Not touched: `eu-west-1`. The run was cancelled/,
    )
    expect(readdirSync(run.tempDir).filter((name) => !/results|keep/.test(name))).toEqual([])

    expect(world.shown(pull)).toMatch(/Not started: add `aws_sqs_queue.later`[^]*comment `\/terraform plan`, then/)
    await expectRefusal(world.say(pull, '/terraform apply'), /differs from the reviewed one/)
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply'), [`create ${US} later`, ...create(EU), `create ${EU} later`])
  })

  it('tells the merged pull request when the apply of its branch is killed', async () => {
    const { pull } = await onLockingBackend([US, EU], TWO_STEPS)
    world.repo.merge(pull)
    const inputs = { command: 'apply', 'plan-id': (await world.dispatch({})).outputs['plan-id'] }
    const beforePost = world.cloud.inject('hold', US)
    const cancelWhen = until(() => world.cloud.isHolding(US))
    await expectWrites(world.dispatch(inputs, { cancelWhen, graceMs: 3000, beforePost }), create(US), null)
    expect(world.shown(pull)).toMatch(/may be partly applied: `us-east-1`. Not touched: `eu-west-1`/)
    expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('failure')
  })

  it('bakes again when it is resumed after a cancelled bake', async () => {
    const pull = await approved(plainProject({ regions: [US, EU], rollout: { waves: [US], bake: '1h' } }))
    const isBaking = () => {
      const temp = `${world.dir}/run ${world.repo.runs.length}/temp`
      return (existsSync(temp) ? readdirSync(temp) : [])
        .map((name) => `${temp}/${name}/journal-progress.json`)
        .some((file) => existsSync(file) && readFileSync(file, 'utf8').includes('baking'))
    }
    for (const attempt of ['first', 'second']) {
      const run = expectStatus(await world.say(pull, '/terraform apply', { cancelWhen: until(isBaking) }), 1)
      expect([attempt, run.outputs.remaining]).toEqual([attempt, `["${EU}"]`])
    }
  })

  it('interrupts an apply that runs into its `timeout`', async () => {
    const slow = `resource "terraform_data" "slow" {\n provisioner "local-exec" { command = "touch '${world.dir}/started'; exec sleep 200" }\n}\n`
    const pull = await approved(project({ regions: [US], timeout: '8s' }, slow))
    expectStatus(await world.say(pull, '/terraform apply'), 1)
    expect(existsSync(`${world.dir}/started`)).toBe(true)
    expect(world.shown(pull)).toContain('ran into its `timeout`')
  })

  it('applies once when two applies run at once', async () => {
    const { backend, pull } = await onLockingBackend([US, EU])
    await Promise.all([world.say(pull, '/terraform apply'), world.say(pull, '/terraform apply')])
    await expectWrites(world.say(pull, '/terraform apply'), create(US, EU))
    expect(backend.locks.size).toBe(0)
    expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('success')
  })
})

describe("GitHub's troubles", () => {
  /** Answers the first such request with `reply`, after doing its work or without. */
  function failOnce(pattern, reply, isStored) {
    let hasFailed = false
    world.github.intercept = async (request, proceed) => {
      if (hasFailed || !pattern.test(request)) return proceed()
      hasFailed = true
      if (isStored) await proceed()
      return reply
    }
  }

  it.each([
    ['a 502 after storing the comment', { status: 502, body: {} }, true],
    ['a 502 without storing it', { status: 502, body: {} }, false],
    [
      'a secondary rate limit',
      { status: 403, headers: { 'retry-after': '1' }, body: { message: 'You have exceeded a secondary rate limit' } },
      false,
    ],
  ])('posts exactly one comment through %s', async (_, reply, isStored) => {
    failOnce(/POST .*comments$/, reply, isStored)
    const pull = await approved(project({ regions: [US] }))
    expect(world.repo.commentsOn(pull.number)).toHaveLength(1)
    await expectWrites(world.say(pull, '/terraform apply'), create(US))
  })

  it('finishes the wave when the token expires, and tells the truth in the summary and outputs', async () => {
    const pull = await approved(project({ regions: [US, EU] }))
    world.github.intercept = (_, proceed) =>
      world.cloud.calls().length > 0 ? { status: 401, body: { message: 'Bad credentials' } } : proceed()
    const run = await expectWrites(world.say(pull, '/terraform apply'), create(US, EU), 1)
    expect(run.outputs).toMatchObject({ applied: `["${US}","${EU}"]`, remaining: '[]' })
    expect(run.summary).toMatch(/has expired[^]*2 of 2 locations applied/)

    world.github.intercept = (_, proceed) => proceed()
    await expectWrites(world.say(pull, '/terraform apply'), [])
    expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('success')
  })
})
