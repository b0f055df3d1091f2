import { describe, expect, it } from '@jest/globals'
import { PERMISSIONS } from '../../sandbox/world.js'
import {
  AP,
  config,
  data,
  deployed,
  EU,
  expectRefusal,
  expectStatus,
  expectWrites,
  planned,
  project,
  queue,
  resultsOf,
  rulesOf,
  statusesOf,
  US,
  world,
} from './support.js'

describe('shards', () => {
  const regions = [US, EU, AP, 'sa-east-1']
  const planShard = (pull, entry, dir = `${world.dir}/results/artifact-${entry.shard}`) =>
    world.plan(pull, { inputs: { command: 'plan', ...entry, 'results-dir': dir } })
  const report = (pull) => world.plan(pull, { inputs: { command: 'report', 'results-dir': `${world.dir}/results` } })

  it('runs matrix, three shards, report and apply, with the id that one job gives', async () => {
    const pull = world.repo.openPull(project({ regions }))
    const { outputs } = expectStatus(await world.plan(pull, { inputs: { command: 'matrix', shards: 3 } }))
    const entries = JSON.parse(outputs.matrix).include
    expect([outputs.count, entries]).toEqual(['3', [1, 2, 3].map((shard) => ({ shard, shards: 3 }))])

    for (const entry of entries.slice(0, 2)) expectStatus(await planShard(pull, entry))
    expect([world.repo.comments, world.repo.statuses]).toEqual([[], []])
    expectStatus(await report(pull), 1)
    expect(world.shown(pull)).toContain('Shard 3 of 3 is missing')
    world.repo.review(pull)
    await expectRefusal(world.say(pull, '/terraform apply'), /made no plan/)

    expectStatus(await planShard(pull, entries[2]))
    const joined = expectStatus(await report(pull))
    const shown = world.shown(pull).replace(/runs\/\d+/, '')
    expect((await world.plan(pull)).outputs['plan-id']).toBe(joined.outputs['plan-id'])
    expect(world.shown(pull).replace(/runs\/\d+/, '')).toBe(shown)
    world.repo.review(pull)
    await expectWrites(
      world.say(pull, '/terraform apply'),
      regions.map((region) => `create ${region} jobs`),
    )
  })

  it('runs the rules that span shards, and refuses shards of different commits', async () => {
    const pull = world.repo.openPull(project({ regions: [US, EU] }, 'resource "aws_iam_role" "app" { name = "app" }\n'))
    for (const shard of [1, 2]) expectStatus(await planShard(pull, { shard, shards: 2 }))
    expect(rulesOf(resultsOf(expectStatus(await report(pull))))).toEqual([
      `global-collision ${US}`,
      `global-collision ${EU}`,
    ])

    world.repo.push(pull, {})
    expectStatus(await planShard(pull, { shard: 1, shards: 2 }))
    expect(expectStatus(await report(pull), 1).log).toContain('different commits')
    expect(world.repo.statusesOf(pull.head)['tf-regions/plan']).toBe('failure')
  })
})

it('plans only what a change can touch with `changed-only`, and says what was left out', async () => {
  const root = (name, code) => ({
    [`${name}/root.tf`]: world.root(5).replaceAll(world.states, `${world.states}/${name}`),
    [`${name}/main.tf`]: code,
  })
  const stacks = { network: { dir: 'network' }, app: { dir: 'app', needs: ['network'] }, jobs: { dir: 'jobs' } }
  world.repo.commitToMain({
    ...config({ regions: [US], stacks }),
    ...root('network', 'module "outer" { source = "../modules/outer" }\n'),
    ...root('app', data('"app"')),
    ...root('jobs', data('file("${path.module}/../shared/name.txt")')),
    'modules/outer/main.tf': 'module "inner" { source = "../inner" }\n',
    'modules/inner/main.tf': data('"inner"'),
    'shared/name.txt': 'jobs',
  })
  world.inputs = { 'changed-only': 'true' }
  const plannedFor = async (files) => Object.keys(statusesOf(resultsOf((await planned(files)).run)))
  expect(await plannedFor({ 'modules/inner/main.tf': data('"changed"') })).toEqual([`network/${US}`, `app/${US}`])
  expect(
    await plannedFor(config({ regions: [US], stacks: { ...stacks, app: { ...stacks.app, env: { MODE: 'new' } } } })),
  ).toEqual([`app/${US}`])
  expect(await plannedFor({ 'README.md': 'Hello' })).toEqual([])
  const quiet = world.repo.pulls.at(-1)
  expect((await world.plan(quiet, { inputs: { command: 'matrix' } })).outputs.count).toBe('0')
  expectStatus(await world.plan(quiet, { inputs: { command: 'report', 'results-dir': 'none' } }))
  expect(world.repo.statusesOf(quiet.head)['tf-regions/apply']).toBe('success')

  expect(await plannedFor({ 'shared/name.txt': 'changed' })).toEqual([`jobs/${US}`])
  const pull = world.repo.pulls.at(-1)
  expect(world.shown(pull)).toContain('`changed-only` left out 2 locations')
  world.repo.review(pull)
  expect(expectStatus(await world.say(pull, '/terraform apply')).outputs.applied).toBe(`["jobs/${US}"]`)
})

describe('drift', () => {
  const onSchedule = () =>
    world.run('schedule', world.repo.remote.tip(), {}, { permissions: [...PERMISSIONS, 'issues: write'] })

  it('keeps one issue: opened, updated, never clean after a failure, and closed', async () => {
    await deployed(project({ regions: [US, EU] }))
    expectStatus(await onSchedule())
    expect(world.repo.issues).toEqual([])

    const object = `111111111111/${EU}/aws_sqs_queue.jobs`
    world.cloud.tamper(object, { description: 'edited in the console' })
    world.repo.commitToMain({ 'more.tf': queue('more') })
    expect(expectStatus(await onSchedule()).outputs['has-changes']).toBe('true')
    const [issue] = world.repo.issues
    expect(issue.body).toMatch(
      /Changed by hand[^#]*- `eu-west-1`: `aws_sqs_queue.jobs`\n\n#### Merged and never applied[^#]*- `us-east-1`: `aws_sqs_queue.more`/,
    )
    expect(expectStatus(await world.cli(['drift']), 2).stdout).toContain('Changed by hand')

    world.cloud.tamper(object, { description: null })
    world.repo.commitToMain({ 'more.tf': null })
    const restore = world.cloud.inject('down', EU)
    expectStatus(await onSchedule(), 1)
    expect(issue).toMatchObject({ state: 'open', title: expect.stringContaining('could not be checked') })
    expectStatus(await world.cli(['drift']), 1)

    restore()
    expectStatus(await onSchedule())
    expect(world.repo.issues).toMatchObject([{ state: 'closed' }])
    expectStatus(await world.cli(['drift']))
  })
})
