// Refusals of the action, each followed by what it says to do. The stories in e2e/ follow the others.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { expect, it } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { git } from '../../sandbox/remote.js'
import {
  approved,
  config,
  data,
  deployed,
  EU,
  expectApplied,
  expectRefusal,
  expectStatus,
  plainProject,
  plainRoot,
  planned,
  US,
  world,
} from '../e2e/support.js'
import { create, planJson } from '../plan/builder.js'
import { applyBranch, obey, once, oneRegion } from './support.js'

/** The action waits half a minute for GitHub to catch up. With this its pauses are short. */
function impatient() {
  const script = `const timers = require('timers/promises'), sleep = timers.setTimeout
    timers.setTimeout = (ms, ...rest) => sleep(ms / 100, ...rest)
    require('module').syncBuiltinESMExports()`
  writeFiles(world.dir, { 'impatient.cjs': script })
  return { env: { NODE_OPTIONS: `--require ${world.dir}/impatient.cjs` } }
}

/** GitHub's button "Update branch". */
function updateBranch(pull) {
  world.repo.remote.git('checkout', '--quiet', '--detach', pull.head)
  world.repo.remote.git('merge', '--quiet', '--no-edit', pull.baseBranch)
  pull.head = world.repo.remote.tip('HEAD')
  world.repo.push(pull, {})
}

it('gets a pull request planned, whatever kept it from that', async () => {
  const pull = world.repo.openPull(oneRegion())
  const plan = (options?) => world.say(pull, '/terraform plan', options)
  const emptied = (workspace) => {
    rmSync(`${workspace}/.git`, { recursive: true })
    git(workspace, 'init', '--quiet')
  }
  const removed = (workspace) => rmSync(`${workspace}/.git`, { recursive: true })
  expect(expectStatus(await plan({ earlierSteps: removed }), 1).log).toMatch(/not a git checkout.*actions\/checkout/)
  await expectRefusal(plan({ earlierSteps: emptied }), /actions\/checkout/)
  pull.state = 'closed'
  await expectRefusal(plan(), /Reopen/)
  pull.state = 'open'

  world.github.intercept = async (request, proceed) => {
    const reply = await proceed()
    return /pulls\/1$/.test(request) ? { ...reply, body: { ...reply.body, mergeable: false } } : reply
  }
  await expectRefusal(plan(), /conflicts with `main`/)
  world.github.intercept = (_, proceed) => proceed()
  world.repo.push(pull, { 'resolved.md': '' })

  pull.isBeingMerged = true
  await expectRefusal(plan(impatient()), /Ask again in a minute/)
  let asked = 0
  once(
    (request) => /pulls\/1$/.test(request) && ++asked === 2,
    () => world.repo.push(pull, {}),
  )
  await expectRefusal(plan(impatient()), /new commit just now/)
  pull.isBeingMerged = false

  once(
    (request) => request.includes('graphql'),
    () => world.repo.push(pull, {}),
  )
  await expectRefusal(world.plan({ ...pull }), /head moved/)
  expectStatus(await obey(pull, world.say(pull, '/terraform apply'), /no plan comment/))
  world.planComment(pull).body = world.planComment(pull).body.replace('record:v1 ', 'record:v1 AAAA')
  expectStatus(await obey(pull, world.say(pull, '/terraform apply'), /is damaged/))

  world.repo.review(pull)
  await expectApplied(world.say(pull, '/terraform apply'), [US])
})

it("gets a pull request applied that was merged without its branch's reviews", async () => {
  const pull = await approved(oneRegion())
  pull.reviewDecision = 'REVIEW_REQUIRED'
  world.repo.merge(pull)
  const run = expectStatus(await world.afterMerge(pull, { inputs: { 'branch-rules': 'true' } }), 1)
  expect(run.log).toContain('Reviews are closed, so plan the branch, and apply it by `plan-id`')
  await expectApplied(applyBranch(), [US])
})

it('gets a late run replaced, before the merge and after it', async () => {
  const pull = world.repo.openPull(oneRegion())
  const before = { ...pull }
  world.repo.merge(pull, 'squash')
  const run = expectStatus(await obey(pull, world.plan(before), /merged before this run/))
  expect(run.outputs['has-changes']).toBe('true')

  world.repo.commitToMain({ 'main.tf': data('"newer"') })
  await expectRefusal(world.say(pull, '/terraform apply'), /apply it by `plan-id`/)
  await expectApplied(applyBranch(), [US])
})

it('gets a pull request applied whose test merge is behind its base', async () => {
  world.repo.commitToMain(oneRegion())
  const pull = await approved({ 'notes.md': '' })
  const before = { ...pull }
  world.repo.commitToMain({ 'newer.tf': '' })
  expectStatus(await obey(pull, world.plan(before, { attempt: 2 }), /moved on since this run's merge commit/))

  pull.mergeCommit = before.mergeCommit
  const apply = (options?) => world.say(pull, '/terraform apply', options)
  await expectRefusal(apply(), /test merge lacks newer commits.*Update the pull request's branch/)
  await expectRefusal(apply({ checkout: pull.head }), /own branch, which is behind.*Update the branch/)
  updateBranch(pull)
  expectStatus(await world.plan(pull, { checkout: pull.head }))
  world.repo.review(pull)
  await expectApplied(apply(), [US])
})

it('gets findings accepted after a push, and after a wrong id', async () => {
  const hosted = { env: { RUNNER_ENVIRONMENT: 'github-hosted' } }
  const { pull, run } = await planned(oneRegion(), hosted)
  const accept = (id) => world.say(pull, `/terraform accept ${id}`, hosted)
  world.repo.push(pull, {})
  expectStatus(await obey(pull, accept(run.outputs['plan-id']), /the head is now/, hosted))
  const { log } = await expectRefusal(accept(run.outputs['plan-id']), /not the current plan/)
  expectStatus(await accept(/its id is `(\w+)`/.exec(log)[1]))
  expect(world.repo.statusesOf(pull.head)['tf-regions/plan']).toBe('success')
})

it('gets a comment posted and a sparse checkout planned, once the job is as the answer says', async () => {
  const pull = world.repo.openPull(plainProject({ regions: [US], 'var-files': ['vars/all.tfvars'] }))
  world.repo.push(pull, { 'vars/all.tfvars': '# None yet.\n' })
  // The action would fetch what is left out, but this clone has lost its access.
  const only = (...patterns) => ({
    earlierSteps: (workspace) => {
      rmSync(workspace, { recursive: true })
      git(world.dir, 'init', workspace)
      git(workspace, 'remote', 'add', 'origin', world.repo.remote.url)
      git(workspace, 'sparse-checkout', 'set', '--no-cone', '/*', '!/*/', ...patterns)
      git(workspace, 'fetch', '--filter=blob:none', 'origin', pull.mergeCommit)
      git(workspace, 'checkout', '--detach', pull.mergeCommit)
      git(workspace, 'remote', 'set-url', 'origin', `file://${world.dir}/private`)
    },
  })
  const { log } = await expectRefusal(world.plan(pull, only()), /Add it to `sparse-checkout`/)
  const mended = only(/`(\S+)` is left out/.exec(log)[1])

  const readOnly = ['contents: read', 'pull-requests: read']
  const run = expectStatus(await world.plan(pull, { ...mended, permissions: readOnly }), 1)
  const [, needed] = /`(\S+: write)`[^`]*Without its comment/.exec(run.log)
  expectStatus(await world.plan(pull, { ...mended, permissions: [...readOnly, needed] }))
  expect(world.shown(pull)).toContain('will be created')
})

it('gets a report from shards, whatever was wrong with their files', async () => {
  const pull = world.repo.openPull(plainProject({ regions: [US, EU] }))
  const dir = `${world.dir}/results`
  const job = (inputs) => world.plan(pull, { inputs: { 'results-dir': dir, ...inputs } })
  const fails = async (inputs, reason) => expect(expectStatus(await job(inputs), 1).log).toMatch(reason)
  const report = { command: 'report' }
  const runShards = async () => {
    for (const entry of JSON.parse(outputs.matrix).include) expectStatus(await job(entry))
  }
  await fails({ shard: 1, 'results-dir': '' }, /`results-dir` is missing/)
  await fails({ shard: 2 }, /Pass `shard` and `shards` from the matrix/)
  await fails(report, /Every shard is missing/)
  const { outputs } = expectStatus(await job({ command: 'matrix', shards: 1 }))
  await runShards()

  const [file] = readdirSync(dir)
  cpSync(`${dir}/${file}`, `${dir}/earlier/${file}`)
  await fails(report, /start from an empty `results-dir`/)
  writeFiles(dir, { earlier: null })
  const shard = JSON.parse(readFileSync(`${dir}/${file}`, 'utf8'))
  writeFiles(dir, { [file]: JSON.stringify({ ...shard, results: [] }) })
  await fails(report, /No shard has a result.*the same config and inputs/)
  world.repo.push(pull, {})
  await fails(report, /different commits.*Run all jobs again/)
  writeFiles(dir, { [file]: '{' })
  await fails(report, /is damaged.*Run all jobs again/)
  await runShards()
  expectStatus(await job(report))
  expect(world.shown(pull)).toContain('2 of 2 locations change')
})

it('gets a commit applied that belongs to two pull requests', async () => {
  const pulls = [world.repo.openPull(oneRegion()), world.repo.openPull({})]
  world.repo.merge(pulls[0])
  Object.assign(pulls[1], { state: 'closed', mergedAt: pulls[0].mergedAt, mergeCommit: pulls[0].mergeCommit })
  await expectRefusal(world.afterMerge(pulls[0]), /pull requests 1 and 2. Plan it, and apply it by `plan-id`/)
  await expectApplied(applyBranch(), [US])
})

it('gets a commit applied that was not on the branch, or came from no pull request', async () => {
  const pull = world.repo.openPull(oneRegion())
  const anyId = { command: 'apply', 'plan-id': '0'.repeat(32) }
  await expectRefusal(world.dispatch(anyId, { checkout: pull.head }), /Merge it first/)
  world.repo.merge(pull)

  const sha = world.repo.commitToMain({ 'main.tf': data('"direct"') })
  const pushed = { ...pull, base: pull.mergeCommit, mergeCommit: sha }
  await expectRefusal(world.afterMerge(pushed, impatient()), /came from no pull request/)
  await expectRefusal(world.dispatch(anyId, { checkout: pull.mergeCommit, attempt: 2 }), /Start a new run/)
  await expectApplied(applyBranch(), [US])
})

it('gets the jobs of a workflow to agree', async () => {
  const regions = { regions: `${US}, ${EU}` }
  const files = { 'main.tf': plainRoot() + data(), '.github/workflows/terraform.yml': 'with both regions' }
  const { pull } = await planned(files, { inputs: regions })
  const apply = (inputs) => world.dispatch({ command: 'apply', 'pull-request': pull.number, regions: US, ...inputs })
  world.repo.commitToMain({ '.github/workflows/other.yml': '' })
  await expectRefusal(apply({}), /Update the pull request's branch/)
  updateBranch(pull)
  expectStatus(await world.plan(pull, { inputs: regions }))
  world.repo.review(pull)

  await expectRefusal(apply({ shard: 1, shards: 2 }), /cannot be sharded/)
  for (const region of [US, EU]) await expectApplied(apply({ locations: region }), [region])
})

it('gets plans checked once the checkout is the merge commit', async () => {
  const pull = world.repo.openPull({ 'plans/app/tfplan.json': JSON.stringify(planJson([create('aws_vpc.it')])) })
  const inputs = { command: 'check', plans: 'plans', 'pull-request': pull.number }
  await expectRefusal(world.dispatch(inputs), /Check out its merge commit/)
  const check = (plans) => world.dispatch({ ...inputs, plans }, { checkout: pull.mergeCommit })
  await expectRefusal(check(''), /`plans` is missing/)
  await expectRefusal(check('plan'), /Check the input `plans`/)
  expectStatus(await check('plans'))
})

it('gets a change that is no longer needed out of the way by planning again', async () => {
  const code = 'variable "copies" { default = 0 }\nresource "terraform_data" "it" { count = var.copies }\n'
  const pull = await approved(oneRegion(code), { env: { TF_VAR_copies: '1' } })
  await expectRefusal(world.say(pull, '/terraform apply'), /are gone/)
  expectStatus(await world.say(pull, '/terraform plan'))
  expect(world.repo.statusesOf(pull.head)['tf-regions/apply']).toBe('success')
})

it('keeps a dropped region on show, and its acceptance, through a rollout that fails at once', async () => {
  // `timestamp()` puts the check off until the apply.
  const failsOnce = `resource "terraform_data" "new" {
    lifecycle {
      precondition {
        condition     = fileexists(timestamp() == var.region ? "" : "${world.dir}/mended")
        error_message = "Not yet."
      }
    }
  }\n`
  await deployed(plainProject({ regions: [US, EU] }))
  const pull = await approved({ ...config({ regions: [US] }), 'new.tf': failsOnce })
  await expectApplied(obey(pull, world.say(pull, '/terraform apply'), /location-removed/), [], 1)
  expect(world.shown(pull)).toContain('location-removed')
  writeFiles(world.dir, { mended: '' })
  await expectApplied(world.say(pull, '/terraform apply'), [US])
})

it('keeps the selectors and the options in the command that it quotes', async () => {
  world.inputs = { 'required-approvals': 'dev: 0\nprod: 1' }
  const hosted = { env: { RUNNER_ENVIRONMENT: 'github-hosted' } }
  const pull = world.repo.openPull(plainProject({ regions: [US], accounts: { dev: {}, prod: {} } }), true)
  expectStatus(await world.say(pull, `/terraform plan --commit ${pull.head}`, hosted))
  const withCommit = obey(pull, world.say(pull, '/terraform apply dev', hosted), /from a fork/, hosted)
  await expectApplied(obey(pull, withCommit, /must be accepted/, hosted), [`dev/${US}`])
})
