import { describe, expect, it } from '@jest/globals'
import { USERS } from '../../sandbox/github/model.js'
import { PERMISSIONS } from '../../sandbox/world.js'
import { KNOWN_REGIONS } from '../../src/clouds/index.js'
import {
  approved,
  config,
  deployed,
  EU,
  expectRefusal,
  expectStatus,
  expectWrites,
  plainProject,
  planned,
  project,
  queue,
  resultsOf,
  rulesOf,
  statusesOf,
  US,
  world,
} from './support.js'

const CREATED = [`create ${US} jobs`]

describe('the plan comment', () => {
  it('shows twenty regions with the same change as one plan, from the `regions` input and in few requests', async () => {
    const regions = KNOWN_REGIONS.slice(0, 20)
    const code = 'variable "region" {}\nresource "terraform_data" "app" { input = "app-${var.region}" }\n'
    const { pull, run } = await planned(
      { 'infra/main.tf': code },
      { inputs: { 'working-directory': 'infra', regions: regions.join(', ') } },
    )
    expect(world.shown(pull).match(/will be created/g)).toHaveLength(1)
    expect(world.shown(pull)).toContain('Same plan in 20 locations: 1 to add')
    expect(Object.keys(statusesOf(resultsOf(run)))).toEqual(regions)
    expect(run.outputs).toMatchObject({
      'has-changes': 'true',
      'plan-id': expect.stringMatching(/^[0-9a-f]{32}$/),
      'comment-url': expect.stringContaining('#issuecomment-'),
    })
    expect(run.log.match(/::group::\[\d+\/20\]/g)).toHaveLength(20)
    expect(world.github.requests.length).toBeLessThanOrEqual(20)
  })

  it('fails a region that is down, still reports the others, and never leaves a clean plan on show', async () => {
    await deployed(project({ regions: [US, EU] }))
    const restore = world.cloud.inject('down', EU)
    const pull = world.repo.openPull({ 'more.tf': queue('more') })
    expect(statusesOf(resultsOf(expectStatus(await world.plan(pull), 1)))).toEqual({ [US]: 'changes', [EU]: 'failed' })
    expect(world.shown(pull)).toMatch(
      /1 of 2 locations failed[^]*ServiceUnavailable[^]*aws_sqs_queue.more will be created/,
    )

    restore()
    expectStatus(await world.say(pull, `/terraform plan ${EU}`))
    expect(world.shown(pull)).toContain('Same plan in 2 locations')
    expect(world.repo.statusesOf(pull.head)['tf-regions/plan']).toBe('success')

    world.repo.push(pull, config({ regoins: [US] }))
    expectStatus(await world.plan(pull), 1)
    expect(world.shown(pull)).toMatch(
      /no plan could be made[^]*tf-regions.yml:1: unknown key `regoins`. Did you mean `regions`/,
    )
    expect(world.repo.statusesOf(pull.head)['tf-regions/plan']).toBe('failure')
    expect(world.repo.commentsOn(pull.number).filter(({ body }) => body.includes('### Terraform'))).toHaveLength(1)
  })

  it('shows a failed `check` block once, and so does a drift check that finds no change', async () => {
    const check = 'check "up" {\n assert {\n condition = var.region == "none"\n error_message = "It is down."\n }\n}\n'
    const { pull } = await planned(plainProject({ regions: [US, EU] }, check))
    expect(world.shown(pull).match(/It is down/g)).toHaveLength(1)
    world.repo.merge(pull)
    await world.run('schedule', world.repo.remote.tip(), {}, { permissions: [...PERMISSIONS, 'issues: write'] })
    expect(world.repo.issues[0].body).toMatch(/drift: a check fails in 2 locations[^]*It is down/)
  })

  it('keeps two uses in one repository apart', async () => {
    const { pull } = await planned(project({ regions: [US] }), { inputs: { name: 'first' } })
    expectStatus(await world.plan(pull, { inputs: { name: 'second' } }))
    expect(world.repo.commentsOn(pull.number)).toHaveLength(2)
    expect(Object.keys(world.repo.statusesOf(pull.head))).toContain('tf-regions/plan/second')
  })

  it('fails, naming the permission, when the comment cannot be posted', async () => {
    const pull = world.repo.openPull(project({ regions: [US] }))
    const run = expectStatus(await world.plan(pull, { permissions: ['contents: read', 'pull-requests: read'] }), 1)
    expect(run.summary).toMatch(/will be created[^]*`pull-requests: write`/)
    world.repo.review(pull)
    await expectRefusal(world.say(pull, '/terraform apply'), /no plan comment/)
  })
})

describe('comment commands', () => {
  it('ignores other comments in silence, and answers help and mistakes', async () => {
    const pull = world.repo.openPull(project({ regions: [US] }))
    for (const chat of ['Looks good', '> /terraform apply\n\nWhy?']) expectStatus(await world.say(pull, chat))
    expectStatus(await world.say(pull, '/terraform apply', { inputs: { command: 'plan' } }))
    expect(world.github.requests).toEqual([])

    expectStatus(await world.say(pull, '/terraform help'))
    expect(world.repo.comments.at(-2).reactions).toEqual(['eyes'])
    expect(world.lastAnswer(pull)).toContain('/terraform accept PLAN_ID')
    await expectRefusal(world.say(pull, '/terraform aply'), /Did you mean `apply`/)
    await expectRefusal(world.say(pull, '/terraform plan us-eats-1'), /Did you mean `us-east-1`/)
    pull.state = 'closed'
    await expectRefusal(world.say(pull, '/terraform plan'), /closed and was not merged/)
  })

  it("gives a fork's run a summary, and runs its code by comment only for a named commit", async () => {
    const pull = world.repo.openPull(project({ regions: [US] }), true)
    const run = expectStatus(await world.plan(pull, { permissions: ['contents: read', 'pull-requests: read'] }))
    expect(run.summary).toMatch(/will be created[^]*read-only/)
    await expectRefusal(world.say(pull, '/terraform plan'), /from a fork/)
    await expectRefusal(world.say(pull, `/terraform plan --commit ${pull.base}`), /full SHA of the head/)

    expectStatus(await world.say(pull, `/terraform plan --commit ${pull.head}`))
    world.repo.review(pull)
    await expectRefusal(world.say(pull, '/terraform apply'), /from a fork/)
    await expectWrites(world.say(pull, `/terraform apply —commit ${pull.head}`), CREATED)
  })
})

describe('apply after merge', () => {
  it.each(['merge', 'squash', 'rebase'])('applies the approved plan after a %s', async (method) => {
    const pull = world.repo.openPull(project({ regions: [US] }))
    world.repo.push(pull, { 'second-commit.md': '' })
    expectStatus(await world.plan(pull))
    world.repo.review(pull)
    world.repo.merge(pull, method)
    await expectWrites(world.afterMerge(pull), CREATED)
    expect(world.shown(pull)).toContain('1 of 1 location applied')
  })

  it("tells the pull request of the branch's apply by id, be it refused or done", async () => {
    const { pull } = await planned(plainProject({ regions: [US] }))
    expect(world.shown(pull)).toContain('The state is empty in `us-east-1`')
    world.repo.merge(pull)
    const { outputs } = await world.afterMerge(pull, { inputs: { command: 'plan' } })
    expectStatus(await world.afterMerge(pull, { inputs: { 'plan-id': '0'.repeat(32) } }), 1)
    expect(world.shown(pull)).toMatch(new RegExp(`Nothing was applied[^]*plan-id: ${outputs['plan-id']}`))
    expectStatus(await world.afterMerge(pull, { inputs: { 'plan-id': outputs['plan-id'] } }))
    expect(world.shown(pull)).toContain('1 of 1 location applied')
    expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('success')
  })

  it('takes `/terraform accept` from an approver once reviews are closed, and refuses a superseded re-run', async () => {
    const { pull, run } = await planned(project({ regions: [US] }))
    const accept = `/terraform accept ${run.outputs['plan-id'].slice(0, 8)}`
    world.repo.merge(pull, 'squash')
    await expectRefusal(world.afterMerge(pull), /Reviews are closed/)
    expectStatus(await world.say(pull, accept))
    await expectRefusal(world.afterMerge(pull, { attempt: 2 }), /0 of 1/)
    expectStatus(await world.say(pull, accept, { actor: USERS.reviewer }))
    await expectWrites(world.afterMerge(pull, { attempt: 3 }), CREATED)

    world.repo.commitToMain({ 'main.tf': queue('newer') })
    await expectRefusal(world.afterMerge(pull, { attempt: 4 }), /has moved on/)
    await expectRefusal(world.say(pull, '/terraform apply'), /has moved on/)
  })

  it("sets the statuses on a merge queue's commit, by what its pull requests accepted and applied", async () => {
    const env = { RUNNER_ENVIRONMENT: 'github-hosted' }
    const { pull, run } = await planned(project({ regions: [US] }), { env })
    const inQueue = async (last = pull.number) => {
      const group = {
        base_sha: pull.base,
        head_ref: `refs/heads/gh-readonly-queue/main/pr-${last}-${pull.base}`,
      }
      expectStatus(await world.run('merge_group', pull.mergeCommit, { merge_group: group }, { env }))
      return Object.values(world.repo.statusesOf(pull.mergeCommit))
    }
    expect(await inQueue()).toEqual(['failure', 'failure'])
    expectStatus(await world.say(pull, `/terraform accept ${run.outputs['plan-id']}`, { env }))
    expect(await inQueue()).toEqual(['success', 'failure'])
    expect(await inQueue(world.repo.openPull({}).number)).toEqual(['success', 'failure'])
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply', { env }), CREATED)
    expect(await inQueue()).toEqual(['success', 'success'])
  })
})

it('flags a plan that may undo what another open pull request has applied', async () => {
  world.repo.commitToMain(project({ regions: [US] }, ''))
  const first = await approved({ 'first.tf': queue('first') })
  const { pull: second, run } = await planned({ 'second.tf': queue('second') })
  expect(rulesOf(resultsOf(run))).toEqual([])
  await expectWrites(world.say(first, '/terraform apply'), [`create ${US} first`])

  expect(rulesOf(resultsOf(await world.plan(second)))).toContain(`unmerged-apply ${US}`)
  await world.run('schedule', world.repo.remote.tip(), {}, { permissions: [...PERMISSIONS, 'issues: write'] })
  expect(world.repo.issues[0].body).toMatch(/unmerged-apply[^]*Merge the pull request that was applied/)
  world.repo.merge(first)
  world.repo.push(second, {})
  expect(rulesOf(resultsOf(await world.plan(second)))).toEqual([])
})
