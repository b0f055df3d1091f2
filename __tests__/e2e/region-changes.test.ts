import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import { git } from '../../sandbox/remote.js'
import {
  AP,
  cliApply,
  cliPlan,
  config,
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

/** Commits what is at the desk, so that `--base HEAD` compares with it. */
function commitDesk() {
  git(world.desk, 'init', '--quiet')
  git(world.desk, 'add', '--all', '--', ':!.terraform')
  git(world.desk, 'commit', '--quiet', '--allow-empty', '--message=Base')
  return ['--base', 'HEAD']
}

describe('one state pointed at another region', () => {
  const provisioned = () => `resource "terraform_data" "setup" {
    triggers_replace = { region = var.region }
    provisioner "local-exec" {
      when    = destroy
      command = "echo \${self.triggers_replace.region} > ${world.dir}/torn-down"
    }
  }\n`
  const inRegion = () => queue('jobs', 'region = var.region')

  it.each([
    {
      setup: 'AWS v5',
      major: 5,
      code: queue,
      rule: 'orphan-in-old-region',
      says: /abandon 1 object in `us-east-1`.*0 to destroy/,
      writes: [`create ${EU} jobs`],
    },
    {
      setup: 'AWS v6 without `region`',
      major: 6,
      code: queue,
      rule: 'stranded-in-old-region',
      says: /stranded in `us-east-1`/,
      writes: [],
    },
    {
      setup: 'AWS v6 with `region`',
      major: 6,
      code: inRegion,
      rule: 'destroy-in-old-region',
      says: /destroy 1 object in `us-east-1`/,
      writes: [`delete ${US} jobs`, `create ${EU} jobs`],
    },
    {
      setup: 'a region trigger',
      major: 5,
      code: provisioned,
      rule: 'destroy-in-old-region',
      says: /destroy provisioner of `terraform_data.setup` will run against `us-east-1`/,
      writes: [],
    },
  ])('$setup: is flagged, and refused until accepted', async ({ major, code, rule, says, writes }) => {
    await deployed(project({ regions: [US], workspace: 'app' }, code(), { major }))
    const { pull, run } = await planned(config({ regions: [EU], workspace: 'app' }))
    expect(rulesOf(resultsOf(run))).toEqual([`${rule} ${EU}`])
    expect(world.shown(pull)).toMatch(says)
    expect(run.log).toMatch(new RegExp(`::error title=${rule},file=main.tf,line=1::`))

    world.repo.review(pull)
    await expectRefusal(world.say(pull, '/terraform apply'), /must be accepted first/)
    const tornDown = `${world.dir}/torn-down`
    expect(existsSync(tornDown)).toBe(false)
    await expectWrites(world.say(pull, `/terraform apply --accept ${run.outputs['plan-id']}`), writes)
    expect(existsSync(tornDown) && readFileSync(tornDown, 'utf8')).toBe(code === provisioned && `${US}\n`)
  })
})

describe('moving a deployment', () => {
  it('adds a region with no finding, blocks dropping one, and retires it last', async () => {
    await deployed(project({ regions: [US] }))
    const { pull, run } = await planned(config({ regions: [US, EU] }))
    expect(resultsOf(run)).toMatchObject({ findings: [], locations: [{ status: 'unchanged' }, { status: 'changes' }] })

    world.repo.push(pull, config({ regions: [EU] }))
    expect(rulesOf(resultsOf(await world.plan(pull)))).toEqual([`location-removed ${US}`])
    world.repo.review(pull)
    await expectRefusal(world.say(pull, `/terraform apply ${EU}`), /location-removed/)

    world.repo.push(pull, config({ regions: [EU], retire: { [US]: 'destroy' } }))
    const retiring = await world.plan(pull)
    expect(rulesOf(resultsOf(retiring))).toEqual([`retirement ${US}`])
    world.repo.review(pull)
    await expectRefusal(
      world.say(pull, `/terraform apply ${US} --accept ${retiring.outputs['plan-id']}`),
      /retired last/,
    )
    await expectWrites(world.say(pull, `/terraform apply --accept ${retiring.outputs['plan-id']}`), [
      `create ${EU} jobs`,
      `delete ${US} jobs`,
    ])
    expect(resultsOf(await world.dispatch({ 'pull-request': pull.number })).findings).toEqual([])

    world.repo.merge(pull)
    const { run: tidy } = await planned(config({ regions: [EU] }))
    expect(tidy.outputs).toMatchObject({ 'has-changes': 'false', 'blocking-findings': '0' })
  })

  it('leaves a region alone with `keep`, and notices a dropped one without any base', async () => {
    await deployed(project({ regions: [US, EU] }))
    world.write(config({ regions: [EU] }))
    expect(rulesOf(await cliPlan())).toEqual([`location-removed ${US}`])
    world.write(config({ regions: [EU], retire: { [US]: 'keep' } }))
    expect(await cliApply()).toMatchObject({ results: { findings: [] }, writes: [] })
    const base = commitDesk()
    world.write(config({ regions: [EU] }))
    expect(rulesOf(await cliPlan(base))).toEqual([])
    expect(world.cloud.objects()).toHaveLength(2)
  })

  it('sees that a destroy plan is aimed at the wrong account', async () => {
    await deployed(project({ regions: [US, EU] }))
    world.write(config({ regions: [EU], retire: { [US]: 'destroy' } }))
    expect(rulesOf(await cliPlan(['--locations', US], { SIMCLOUD_ACCOUNT: '222222222222' }))).toEqual([
      `orphan-in-old-region ${US}`,
    ])
  })

  it('never duplicates in silence when `accounts` or `stacks` are added', async () => {
    await deployed(project({ regions: [US] }))
    const base = commitDesk()
    const accounts = { prod: { id: '111111111111' } }
    world.write(config({ regions: [US], accounts: { dev: { id: '333333333333' }, ...accounts } }))
    const flagged = await cliPlan(base)
    expect(rulesOf(flagged)).toEqual([`state-changed prod/${US}`, `location-removed ${US}`])

    const fix = flagged.findings[0].fix.split('\n').slice(1).join('\n')
    world.write({
      'tf-regions.yml': `${config({ regions: [US], accounts, stacks: { app: null } })['tf-regions.yml']}${fix}\n`,
    })
    expect(await cliPlan(base)).toMatchObject({
      findings: [],
      locations: [{ id: `app/prod/${US}`, status: 'unchanged' }],
    })
  })

  it('tells a team with one region in the default workspace the line that adopts it', async () => {
    world.write(project({ regions: [US, EU] }))
    for (const args of [['init'], ['apply', '-auto-approve', `-var=region=${US}`]])
      expectStatus(await world.exec('terraform', args))
    world.cloud.takeWrites()
    const { findings } = await cliPlan()
    expect(findings).toMatchObject([
      { rule: 'state-changed', location: US, fix: expect.stringMatching(/\ndefault-workspace: us-east-1$/) },
    ])
    expect(await cliApply(['--default-workspace', US])).toMatchObject({
      results: { findings: [] },
      writes: [`create ${EU} jobs`],
    })
    world.write(config({ regions: [EU], retire: { [US]: 'destroy' } }))
    expect(rulesOf(await cliPlan(['--locations', US]))).toEqual([`state-changed ${US}`])
  })
})

describe('other findings, each beside its near miss', () => {
  const alias = `provider "aws" {\n  alias = "cdn"\n  region = "${AP}"\n}\n`

  it('takes what an alias puts elsewhere as meant, and a removed alias as an error', async () => {
    await deployed(project({ regions: [US] }, alias + queue('edge', 'provider = aws.cdn'), { major: 6 }))
    expect(rulesOf(await cliPlan([], { TF_CLI_ARGS_plan: '-destroy' }))).toEqual([])
    world.write({ 'main.tf': '' })
    const { findings } = resultsOf(expectStatus(await world.cli(['plan', '--json']), 1))
    expect(findings).toMatchObject([{ rule: 'provider-removed', level: 'error', addresses: ['aws_sqs_queue.edge'] }])
    world.write({ 'main.tf': alias })
    expect(rulesOf(await cliPlan())).toEqual([`destroy ${US}`])
  })

  it('takes an object deleted by hand as drift, and one lost with its account as an orphan', async () => {
    await deployed(
      project(
        { regions: [US], accounts: { prod: { id: '111111111111' } } },
        `data "aws_caller_identity" "me" {}\n${queue()}`,
      ),
    )
    world.write(config({ regions: [US], accounts: { prod: { id: '222222222222' } } }))
    expect(rulesOf(await cliPlan([], { SIMCLOUD_ACCOUNT: '222222222222' }))).toEqual([
      `orphan-in-old-region prod/${US}`,
    ])
    expect(rulesOf(await cliPlan())).toContain(`wrong-account prod/${US}`)
    world.write(config({ regions: [US], accounts: { prod: { id: '111111111111' } } }))
    world.cloud.tamper(`111111111111/${US}/aws_sqs_queue.jobs`, null)
    expect(await cliPlan()).toMatchObject({ findings: [], locations: [{ counts: { create: 1 } }] })
  })

  it('stops the rollout when new objects turn out to be in another account', async () => {
    const { pull } = await planned(
      project({ regions: [US, EU], accounts: { prod: { id: '222222222222' } }, rollout: { 'failure-tolerance': 1 } }),
    )
    expect(world.shown(pull)).toContain('account not verified')
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply'), [`create ${US} jobs`], 1)
    expect(world.shown(pull)).toMatch(/was applied in account `111111111111`, not in `222222222222`/)

    // The next plan sees the misplaced object too, which takes a second acceptance.
    const accept = () => world.say(pull, /\/terraform apply --accept \w+/.exec(world.shown(pull))[0])
    await expectRefusal(accept(), /new finding \(`stranded-in-old-region`\)/)
    await expectWrites(accept(), [`create ${EU} jobs`], 1)
  })

  it('flags a pinned provider, a global name used twice, and missing lock files', async () => {
    const role = (name) => `resource "aws_iam_role" "app" { name = "${name}" }\n`
    world.write(project({ regions: [US, EU] }, queue() + role('app-${var.region}')))
    expect(rulesOf(await cliPlan())).toEqual([])
    world.write({
      'root.tf': world.root(5).replace('region = var.region', `region = "${US}"`),
      'main.tf': queue() + role('app'),
      '.terraform.lock.hcl': null,
    })
    expect(rulesOf(await cliPlan())).toEqual([
      `wrong-region ${EU}`,
      ...['global-collision', 'unpinned-providers'].flatMap((rule) => [`${rule} ${US}`, `${rule} ${EU}`]),
    ])
  })

  it('classifies every kind of change, and lets `allow` turn a blocking finding into a warning', async () => {
    const bucket = 'resource "aws_s3_bucket" "logs" { bucket = "logs" }\n'
    const named = (label, name, body = '') =>
      `resource "aws_sqs_queue" "${label}" {\n  name = "${name}"\n  ${body}\n}\n`
    await deployed(
      project(
        { regions: [US] },
        bucket +
          ['first', 'second', 'moved', 'renamed', 'forgotten', 'edited', 'adopted'].map((name) => queue(name)).join(''),
      ),
    )
    expectStatus(await world.exec('terraform', ['init', '-reconfigure']))
    expectStatus(
      await world.exec('terraform', ['state', 'rm', '-backup=backup.tfstate', 'aws_sqs_queue.adopted'], {
        TF_WORKSPACE: US,
      }),
    )
    world.write({
      'main.tf': [
        named('first', 'first-2'),
        named('second', 'second-2', 'lifecycle { create_before_destroy = true }'),
        named('arrived', 'moved') + 'moved {\n from = aws_sqs_queue.moved\n to = aws_sqs_queue.arrived\n}\n',
        named('new_name', 'renamed'),
        'removed {\n from = aws_sqs_queue.forgotten\n lifecycle { destroy = false }\n}\n',
        queue('edited', 'description = "new"'),
        queue('adopted') + 'import {\n to = aws_sqs_queue.adopted\n id = "adopted"\n}\n',
        'output "region" { value = var.region }\n',
      ].join(''),
    })
    const results = await cliPlan()
    expect(results.locations[0].counts).toEqual({
      create: 1,
      update: 1,
      replace: 2,
      delete: 2,
      import: 1,
      move: 1,
      forget: 1,
      outputs: 1,
    })
    expect(rulesOf(results)).toEqual(
      ['destroy-data', 'destroy', 'forget', 'missing-moved-block'].map((rule) => `${rule} ${US}`),
    )

    world.write(
      config({
        regions: [US],
        allow: [{ rule: 'destroy-data', address: 'aws_s3_bucket.*', reason: 'Logs are archived' }],
      }),
    )
    expect((await cliPlan()).findings[0]).toMatchObject({
      rule: 'destroy-data',
      level: 'warning',
      reason: 'Logs are archived',
    })
  })

  it('warns of a provider block in a module, and explains why it cannot be repeated', async () => {
    const call = (extra) => `module "app" {\n  source = "./app"\n  ${extra}\n}\n`
    world.write({
      ...project({ regions: [US] }, call('')),
      'app/main.tf': `provider "aws" { region = "${US}" }\n${queue()}`,
    })
    expect(rulesOf(await cliPlan())).toEqual([`provider-in-module ${US}`])
    world.write({ 'main.tf': call('count = 2') })
    expect(expectStatus(await world.cli(['plan']), 1).stdout).toMatch(/Module is incompatible[^]*cannot be repeated/)
  })

  it('plans the removal of the last resource of a provider that the code no longer names', async () => {
    await deployed(project({ regions: [US] }))
    world.write({
      'root.tf': world
        .root(5)
        .replace(/required_providers \{[^]*?\n {2}\}/, '')
        .replace(/provider "aws".*/, ''),
      'main.tf': '',
      '.terraform.lock.hcl': null,
      '.terraform': null,
    })
    const { results, writes } = await cliApply([], { AWS_REGION: US })
    expect([statusesOf(results), writes]).toEqual([{ [US]: 'changes' }, [`delete ${US} jobs`]])
  })
})
