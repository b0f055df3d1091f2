import { describe, expect, it } from '@jest/globals'
import { USERS } from '../../sandbox/github/model.js'
import {
  approved,
  config,
  EU,
  expectRefusal,
  expectStatus,
  expectWrites,
  planned,
  project,
  queue,
  resultsOf,
  US,
  world,
} from './support.js'

const oneRegion = (code = queue()) => project({ regions: [US] }, code)
const CREATED = [`create ${US} jobs`]

describe('the six gates', () => {
  it('1: takes write access to plan or apply', async () => {
    const pull = await approved(oneRegion())
    for (const command of ['/terraform apply', '/terraform plan']) {
      await expectRefusal(world.say(pull, command, { actor: USERS.reader }), /no write access/)
    }
    expect(world.lastAnswer(pull)).toContain('`reader` has no write access')
    await expectWrites(world.say(pull, '/terraform apply'), CREATED)
  })

  it('2: trusts only its own, unedited comment, and replaces an edited one', async () => {
    const pull = await approved(oneRegion())
    const comment = world.planComment(pull)
    world.repo.comment(pull.number, USERS.admin, comment.body)
    world.repo.edit(comment, USERS.admin, `${comment.body}\nFine by me.`)
    await expectRefusal(world.say(pull, '/terraform apply'), /edited the plan comment/)

    expectStatus(await world.say(pull, '/terraform plan'))
    expect(world.shown(pull)).not.toContain('Fine by me')
    await expectRefusal(world.say(pull, '/terraform apply'), /older than the plan/)
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply'), CREATED)
  })

  it('3: needs the record and the checkout to be for the current head', async () => {
    const pull = await approved(oneRegion())
    const before = { ...pull }
    world.repo.push(pull, { 'notes.md': 'more' })
    await expectRefusal(world.say(pull, '/terraform apply'), /the head is now/)

    expectStatus(await world.plan(pull))
    const current = world.planComment(pull).body
    await expectRefusal(world.plan(before), /The run for that commit takes over/)
    await expectRefusal(world.plan(pull, { checkout: before.head }), /neither the pull request's head/)
    expect(world.planComment(pull).body).toBe(current)

    world.repo.review(pull)
    world.repo.commitToMain({ 'other.md': 'newer' })
    await expectRefusal(world.say(pull, '/terraform apply', { checkout: pull.head }), /behind `main`/)
    await expectWrites(world.say(pull, '/terraform apply'), CREATED)
  })

  it('4: needs a standing approval of this plan from a writer, and a command that is later than it', async () => {
    const pull = world.repo.openPull(oneRegion())
    world.repo.review(pull, USERS.admin)
    const earlyCommand = world.repo.comment(pull.number, USERS.author, '/terraform apply')
    expectStatus(await world.plan(pull))
    world.repo.review(pull, USERS.reader)
    await expectRefusal(
      world.say(pull, '/terraform apply'),
      /0 of 1 required approval.*`reader`.*`admin`.*required-approvals: 0/,
    )

    world.repo.review(pull)
    await expectRefusal(world.answer(earlyCommand), /not later than the plan/)
    const objection = world.repo.review(pull, USERS.admin, 'CHANGES_REQUESTED')
    await expectRefusal(world.say(pull, '/terraform apply'), /`admin` requested changes/)

    objection.state = 'DISMISSED'
    // Both lists run to a second page, and planning again with the same result keeps the approval.
    for (let count = 0; count < 110; count++) pull.reviews.unshift({ ...objection, state: 'COMMENTED' })
    world.repo.comments.unshift(...Array.from({ length: 110 }, (_, id) => ({ ...earlyCommand, id, body: 'Chat' })))
    expectStatus(await world.plan(pull))
    await expectWrites(world.say(pull, '/terraform apply'), CREATED)
  })

  it('5: never applies an error, and applies a blocking finding once it is accepted', async () => {
    const pull = world.repo.openPull(project({ regions: [US, EU], workspace: 'one' }))
    const failed = expectStatus(await world.plan(pull), 1)
    expect(world.shown(pull)).toContain('shared-state')
    world.repo.review(pull)
    await expectRefusal(world.say(pull, `/terraform apply --accept ${failed.outputs['plan-id']}`), /cannot be accepted/)

    world.repo.push(pull, config({ regions: [US] }))
    const hosted = { env: { RUNNER_ENVIRONMENT: 'github-hosted' } }
    world.repo.labels.add('tf-regions: local-state')
    const { outputs } = expectStatus(await world.plan(pull, hosted))
    expect(outputs['blocking-findings']).toBe('1')
    expect(pull.labels).toEqual(['tf-regions: local-state'])
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'failure', 'tf-regions/apply': 'pending' })
    world.repo.review(pull)
    await expectRefusal(world.say(pull, '/terraform apply', hosted), /must be accepted first/)
    await expectRefusal(world.say(pull, '/terraform apply --accept 0123abcd', hosted), /not the current plan/)
    await expectWrites(world.say(pull, `/terraform apply --accept ${outputs['plan-id'].slice(0, 8)}`, hosted), CREATED)
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'success', 'tf-regions/apply': 'success' })
  })

  it('6: applies nothing anywhere when one location no longer plans as reviewed', async () => {
    const code = queue('jobs', 'description = var.note') + 'variable "note" { default = "reviewed" }\n'
    const pull = await approved(
      project({ regions: [US, EU], overrides: { [EU]: { vars: { note: '${env.NOTE}' } } } }, code),
      { env: { NOTE: 'reviewed' } },
    )
    const changed = { env: { NOTE: 'unreviewed' } }
    await expectRefusal(world.say(pull, '/terraform apply', changed), /The plan of `eu-west-1` differs/)
    expect(world.shown(pull)).toMatch(/`eu-west-1` differs from the reviewed one[^]*"unreviewed"/)
    await expectRefusal(world.say(pull, '/terraform apply', changed), /older than the plan/)

    await expectWrites(world.say(pull, '/terraform apply us-*', changed), CREATED)
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply', changed), [`create ${EU} jobs`])
  })
})

describe('workflow_dispatch', () => {
  it('applies a pull request, behind the same gates', async () => {
    const { pull, run } = await planned(oneRegion())
    const inputs = { command: 'apply', 'pull-request': pull.number }
    await expectRefusal(world.dispatch(inputs), /0 of 1 required/)
    world.repo.review(pull)
    const applied = await expectWrites(world.dispatch(inputs), CREATED)
    expect(applied.outputs).toMatchObject({ applied: `["${US}"]`, remaining: '[]', 'plan-id': run.outputs['plan-id'] })
    expect(resultsOf(applied).locations[0]).toMatchObject({ id: US, status: 'applied', counts: { create: 1 } })
  })

  it('applies the default branch by its plan id alone', async () => {
    const first = world.repo.commitToMain(oneRegion())
    const { outputs, summary } = expectStatus(await world.dispatch({}))
    const inputs = { command: 'apply', 'plan-id': outputs['plan-id'] }
    expect(summary).toContain(outputs['plan-id'])
    await expectRefusal(world.dispatch({ command: 'apply' }), /`plan-id` is required/)
    await expectRefusal(world.dispatch({ ...inputs, 'plan-id': outputs['plan-id'].slice(0, 8) }), /all 32 digits/)
    await expectRefusal(world.dispatch(inputs, { actor: USERS.reader }), /no write access/)
    await expectRefusal(world.dispatch(inputs, { checkout: world.repo.openPull({}).head }), /is not on `main`/)

    world.repo.commitToMain({ 'newer.md': '' })
    await expectRefusal(world.dispatch(inputs, { checkout: first, attempt: 2 }), /has moved on/)
    await expectRefusal(world.dispatch(inputs), /The plan is now/)
    await expectWrites(world.dispatch(inputs, { checkout: first }), CREATED)
  })
})

describe('who may approve', () => {
  it('counts only `approvers`, by login or by team', async () => {
    const pull = await approved(oneRegion())
    world.repo.teams.set('example/platform', [USERS.reviewer])
    await expectRefusal(
      world.say(pull, '/terraform apply', { inputs: { approvers: 'admin' } }),
      /`reviewer` does not count/,
    )
    const inputs = { approvers: '@admin, example/platform' }
    await expectRefusal(world.say(pull, '/terraform apply', { inputs }), /cannot read teams/)
    await expectWrites(
      world.say(pull, '/terraform apply', {
        inputs,
        permissions: ['contents: read', 'pull-requests: write', 'members: read'],
      }),
      CREATED,
    )
  })

  it("counts the approval of the job's own environment, and only with a plan id", async () => {
    const workflow =
      'jobs:\n  deploy: { environment: { name: Production } }\n  computed: { environment: "${{ inputs.to }}" }\n'
    const { pull, run } = await planned({ ...oneRegion(), '.github/workflows/main.yml': workflow })
    const apply = (job, environment, user, inputs = {}) =>
      world.plan(pull, {
        inputs: { command: 'apply', 'plan-id': run.outputs['plan-id'], ...inputs },
        approvals: [{ environment, user }],
        env: { GITHUB_JOB: job, GITHUB_WORKFLOW_REF: 'example/infra/.github/workflows/main.yml@refs/pull/1/merge' },
      })
    await expectRefusal(apply('deploy', 'production', USERS.reviewer, { 'plan-id': '' }), /0 of 1/)
    await expectRefusal(apply('deploy', 'production', USERS.author), /0 of 1/)
    await expectRefusal(apply('deploy', 'dev', USERS.reviewer), /0 of 1/)
    await expectRefusal(apply('computed', 'production', USERS.reviewer), /Name it in the input `environment`/)
    await expectWrites(apply('computed', 'production', USERS.reviewer, { environment: 'production' }), CREATED)
    expectStatus(await apply('deploy', 'production', USERS.reviewer))
  })

  it('lets someone who works alone apply with `required-approvals: 0`', async () => {
    const { pull } = await planned(oneRegion())
    await expectWrites(world.say(pull, '`/Terraform Apply`', { inputs: { 'required-approvals': 0 } }), CREATED)
  })
})
