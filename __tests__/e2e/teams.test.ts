import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { USERS } from '../../sandbox/github/model.js'
import { create, planJson, remove } from '../plan/builder.js'
import {
  AP,
  approved,
  cliApply,
  cliPlan,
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
  resultsOf,
  rulesOf,
  statusesOf,
  US,
  world,
} from './support.js'

/** An app in each region, and one stack without a region that is given every endpoint. */
function appAndDns(settings = {}, version = 1) {
  const stacks = {
    app: { dir: 'app', regions: [US, EU] },
    dns: { dir: 'dns', regions: [], vars: { endpoints: '${stacks.app/*.outputs.endpoint}' } },
  }
  return {
    'app/main.tf': `${plainRoot('app')}${data(String(version))}output "endpoint" { value = "v${version}.\${var.region}" }\n`,
    'dns/main.tf': `terraform {\n  backend "local" { path = "${world.states}/dns.tfstate" }\n}
variable "endpoints" { type = map(string) }
output "endpoints" { value = var.endpoints }\n`,
    ...config({ stacks, ...settings }),
  }
}
const endpoints = () => JSON.parse(readFileSync(`${world.states}/dns.tfstate`, 'utf8')).outputs.endpoints.value

describe('outputs across regions', () => {
  it('gives a global stack every region, and takes a retired one out before destroying it', async () => {
    await deployed(appAndDns())
    expect(endpoints()).toEqual({ [US]: `v1.${US}`, [EU]: `v1.${EU}` })

    const pull = await approved(appAndDns({ retire: { [`app/${EU}`]: 'destroy' } }))
    const accept = `--accept ${/Plan `(\w+)`/.exec(world.shown(pull))[1]}`
    await expectRefusal(world.say(pull, `/terraform apply app ${accept}`), /retired last. Plan and apply `dns` first/)
    await expectApplied(world.say(pull, `/terraform apply ${accept}`), ['dns', `app/${EU}`])
    expect(endpoints()).toEqual({ [US]: `v1.${US}` })
  })

  it('keeps a sensitive output hidden when it is no longer used', async () => {
    const files = ({ regions = [US, EU], vars = { keys: '${stacks.app/*.outputs.key}' }, ...settings }) => ({
      'app/main.tf': `${plainRoot('app')}${data()}output "key" {\n  value = "hunter2-\${var.region}"\n  sensitive = true\n}\n`,
      'dns/main.tf': `terraform {\n  backend "local" { path = "${world.states}/dns.tfstate" }\n}
variable "keys" { default = null }\n${data('var.keys')}`,
      ...config({ stacks: { app: { dir: 'app', regions }, dns: { dir: 'dns', regions: [], vars } }, ...settings }),
    })
    await deployed(files({}))
    const expectHidden = (text) => {
      expect(text).toMatch(/input\S* += [^]*\(sensitive value\)/)
      expect(text).not.toContain('hunter2')
    }
    const retired = ['destroy', 'keep'].map((how) => ({ retire: { [`app/${EU}`]: how } }))
    for (const change of [...retired, { regions: [US] }]) {
      world.write(files(change))
      const { stdout, stderr } = await world.cli(['drift'])
      expectHidden(stdout + stderr)
    }
    for (const change of [{ regions: [US] }, { vars: {} }]) {
      const { pull, run } = await planned(files(change))
      expectHidden(world.shown(pull) + run.log)
    }
  })

  it('does not wait for ever for outputs that a volatile change hides', async () => {
    const files = (name) => ({
      ...appAndDns({ volatile: ['input.at'] }),
      'app/main.tf': `${plainRoot('app')}${data('{ at = timestamp(), name = "app" }')}
output "endpoint" { value = "${name}.\${terraform_data.it.output.name}" }\n`,
    })
    world.write(files('old'))
    expect(statusesOf((await cliApply()).results).dns).toBe('deferred')
    await cliApply()
    expect(endpoints()).toEqual({ [US]: 'old.app', [EU]: 'old.app' })
    expect(expectStatus(await world.cli(['drift'])).stdout).toMatch(/as last applied: `endpoint`[^]*Drift: none/)

    world.write(files('new'))
    const { planId } = await cliPlan()
    const after = resultsOf(expectStatus(await world.cli(['apply', '--plan-id', planId, '--json'])))
    expect(statusesOf(after).dns).not.toBe('unchanged')
    expect(endpoints()[US]).toBe('old.app')
    await cliApply()
    expect(endpoints()[US]).toBe('new.app')
  })
})

describe('pause', () => {
  it('lets the others go on with its last outputs, and catches up under changed-only', async () => {
    await deployed(appAndDns())
    world.inputs = { 'changed-only': 'true' }
    const down = { pause: { [EU]: 'Outage <b>@all' }, overrides: { [EU]: { args: { plan: ['-var=down=1'] } } } }
    const { pull, run } = await planned(appAndDns(down, 2))
    expect(statusesOf(resultsOf(run))).toEqual({ [`app/${US}`]: 'changes', [`app/${EU}`]: 'skipped', dns: 'changes' })
    expect(rulesOf(resultsOf(run))).toEqual([])
    expect(world.shown(pull)).toMatch(
      /1 paused[^]*Reason: `Outage <b>@all`[^]*last applied outputs of `app\/eu-west-1`/,
    )

    world.repo.review(pull)
    await expectRefusal(world.say(pull, `/terraform apply ${EU}`), /Paused.*Delete its line/)
    await expectApplied(world.say(pull, '/terraform apply'), [`app/${US}`, 'dns'])
    expect(endpoints()).toEqual({ [US]: `v2.${US}`, [EU]: `v1.${EU}` })
    expect(world.shown(pull)).toContain('Reason: `Outage')
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'success', 'tf-regions/apply': 'success' })

    world.repo.merge(pull)
    const { run: resumed } = await planned(appAndDns({}, 2))
    expect(statusesOf(resultsOf(resumed))).toMatchObject({ [`app/${EU}`]: 'changes', dns: 'changes' })
  })

  it('says why there is nothing to run in, or no outputs to run with', async () => {
    const refusal = async (line) => {
      const { stdout, stderr } = expectStatus(await world.cli(line.split(' ')), 1)
      return stdout + stderr
    }
    world.write(appAndDns({ pause: { app: 'Outage' } }))
    expect(await refusal('plan')).toContain('is paused, and whose state holds none yet')
    expect(await refusal('exec --locations dns -- plan')).toContain('whose state holds none yet. Apply that first')
    expect(await refusal('exec --locations app --all -- output')).toContain('are all paused, so nothing was run')
    world.write(appAndDns({ retire: { [`app/${EU}`]: 'keep' } }))
    expect(await refusal(`exec --locations app/${EU} -- output`)).toContain('Retired with `keep`')
  })

  it('fails what needs its outputs when its state cannot be read, and still shows it in drift', async () => {
    world.write(appAndDns({ pause: { app: 'Outage' } }))
    writeFiles(world.states, { [`app/${US}/terraform.tfstate`]: '{ cut off' })
    const { stdout } = expectStatus(await world.cli(['drift']), 1)
    expect(stdout).toMatch(/is paused, and whose state cannot be read[^]*Reason: `Outage`[^]*2 paused/)
  })
})

describe('policy', () => {
  it('blocks on status 1, runs again at the apply, and shows other output as a note', async () => {
    const verdict = `${world.dir}/verdict.sh`
    const say = (script) => writeFileSync(verdict, script)
    world.inputs = { policy: `source '${verdict}'` }
    const secret = 'variable "key" {\n  default = "hunter2-hunter2"\n  sensitive = true\n}\n'
    say('echo "$TF_REGIONS_LOCATION costs 5 $STEER"; stat -c %a "$TF_REGIONS_PLAN_JSON"')
    const pull = await approved(plainProject({ regions: [US], env: { STEER: 'pull' } }, secret + data('var.key')))
    expect(world.shown(pull)).toContain(`the policy says:\n\`${US} costs 5\`\n\`600\``)

    say('echo "@all not allowed:"; grep -o -m1 hunter2-hunter2 "$TF_REGIONS_PLAN_JSON"; exit 1')
    const refused = await expectRefusal(world.say(pull, '/terraform apply'), /differs from the reviewed one/)
    expect(rulesOf(resultsOf(refused))).toEqual([`policy ${US}`])
    expect(world.shown(pull)).toContain('`@all not allowed:`')
    expect(world.planComment(pull).body + refused.log).not.toContain('hunter2')
    await expectApplied(world.say(pull, `/terraform apply --accept ${refused.outputs['plan-id']}`), [US])
  })

  it('fails on any other status, skips a location without changes, and cannot be allowed', async () => {
    world.write(plainProject({ regions: [US] }))
    const { stdout } = expectStatus(await world.cli(['plan', '--policy', 'echo broken; exit 2']), 1)
    expect(stdout).toMatch(/`policy` command failed with exit status 2[^]*broken/)
    world.write({ 'main.tf': '' })
    expect(statusesOf(await cliPlan(['--policy', 'exit 2']))).toEqual({ [US]: 'unchanged' })
    world.write(config({ regions: [US], allow: [{ rule: 'policy', reason: 'Mine' }] }))
    expect(expectStatus(await world.cli(['plan']), 1).stderr).toContain('no config can allow')
  })
})

it('keeps a pause and the verdict of the policy through shards', async () => {
  world.inputs = { policy: `[ "$TF_REGIONS_REGION" != ${US} ] || { echo 'Not here'; exit 1; }` }
  const pull = world.repo.openPull(plainProject({ regions: [US, EU, AP], pause: { [EU]: 'Outage' } }))
  const inputs = { 'results-dir': `${world.dir}/results` }
  for (const shard of [1, 2, 3]) expectStatus(await world.plan(pull, { inputs: { ...inputs, shard, shards: 3 } }))
  const report = expectStatus(await world.plan(pull, { inputs: { ...inputs, command: 'report' } }))
  expect(statusesOf(resultsOf(report))).toEqual({ [US]: 'changes', [EU]: 'skipped', [AP]: 'changes' })
  expect(rulesOf(resultsOf(report))).toEqual([`policy ${US}`])
  expect(world.shown(pull)).toMatch(/`Not here`[^]*Reason: `Outage`/)

  world.repo.review(pull)
  await expectRefusal(world.say(pull, '/terraform apply'), /policy/)
  await expectApplied(world.say(pull, `/terraform apply --accept ${report.outputs['plan-id']}`), [US, AP])
})

describe('approvals by place', () => {
  it('applies dev at once, and prod after its own approvers and the rules of the branch', async () => {
    world.inputs = { 'required-approvals': 'dev: 0\nprod: 2', approvers: 'prod: reviewer, admin' }
    const { pull } = await planned(plainProject({ regions: [US], accounts: { dev: {}, prod: {} } }))
    expect(world.shown(pull)).toContain(
      `\`dev/${US}\`: no approval needed.\n- \`prod/${US}\`: 0 of 2 required approvals`,
    )

    world.repo.review(pull)
    await expectRefusal(world.say(pull, '/terraform apply'), /`prod\/us-east-1`: 1 of 2 required approvals/)
    await expectApplied(world.say(pull, '/terraform apply dev'), [`dev/${US}`])
    expect(world.shown(pull)).toContain('1 of 2 required approvals, from `reviewer` and `admin`')

    world.repo.review(pull, USERS.admin)
    pull.reviewDecision = 'REVIEW_REQUIRED'
    const inputs = { 'branch-rules': 'true' }
    const misspelt = { inputs: { ...inputs, 'required-approvals': 'prd: 2' } }
    await expectRefusal(world.say(pull, '/terraform apply', misspelt), /`prd` matches no location[^]*REVIEW_REQUIRED/)
    pull.reviewDecision = 'APPROVED'
    await expectApplied(world.say(pull, '/terraform apply', { inputs }), [`prod/${US}`])
  })
})

describe('check on a folder', () => {
  const role = () => JSON.stringify(planJson([create('aws_iam_role.app', { name: 'app' })]))
  const stray = JSON.stringify(planJson([remove('aws_sqs_queue.jobs', { arn: `arn:aws:sqs:${US}:111111111111:jobs` })]))

  it('names each plan after its folder, runs the rules that span them, and fails on one that is cut off', async () => {
    world.write({
      [`plans/prod/${US}/iam/tfplan.json`]: role(),
      [`plans/prod/${EU}/iam/tfplan.json`]: role(),
      [`plans/dev/${EU}/iam/tfplan.json`]: role(),
      'plans/notes.json': '{}',
    })
    const results = resultsOf(expectStatus(await world.cli(['check', 'plans', '--json']), 2))
    expect(Object.keys(statusesOf(results))).toEqual([`dev/${EU}/iam`, `prod/${EU}/iam`, `prod/${US}/iam`])
    expect(rulesOf(results).join()).toMatch(/^(global-collision prod\S+,?)+$/)

    world.write({ [`plans/dev/${EU}/iam/tfplan.json`]: role().slice(0, 60) })
    expect(expectStatus(await world.cli(['check', 'plans']), 1).stdout).toMatch(/dev\S+ failed:[^]*is cut off/)
    world.write({ 'empty/.keep': '' })
    expect(expectStatus(await world.cli(['check', 'empty']), 1).stderr).toContain('There is no plan JSON below')
  })

  it('follows links, and lets the path pick from a list of regions', async () => {
    world.write({ [`plans/${US}/iam/tfplan.json`]: role(), 'elsewhere/app/tfplan.json': stray })
    symlinkSync('../elsewhere', `${world.desk}/plans/${EU}`)
    symlinkSync('..', `${world.desk}/plans/${US}/loop`)
    const results = resultsOf(expectStatus(await world.cli(['check', 'plans', '--json', '--region', `${US},${EU}`]), 2))
    expect(Object.keys(statusesOf(results))).toEqual([`${EU}/app`, `${US}/iam`])
    expect(rulesOf(results)).toContain(`destroy-in-old-region ${EU}/app`)
  })

  it('lets only `approvers` accept its findings', async () => {
    const earlierSteps = (workspace) => writeFiles(workspace, { [`plans/${EU}/app/tfplan.json`]: stray })
    const options = { inputs: { command: 'check', plans: 'plans', approvers: 'author, admin' }, earlierSteps }
    const { pull, run } = await planned({ 'terragrunt.hcl': '' }, options)
    const command = `/terraform accept ${run.outputs['plan-id']}`
    expect(world.shown(pull)).toMatch(/To accept the risk instead, comment `\/terraform accept \w+`/)
    for (const actor of [USERS.author, USERS.reviewer])
      await expectRefusal(
        world.say(pull, command, { ...options, actor }),
        /one of the `approvers` who is not the author/,
      )
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'failure' })
    expectStatus(await world.say(pull, command, { ...options, actor: USERS.admin }))
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'success' })
  })

  it('posts the comment and the status in the action, and never applies', async () => {
    const earlierSteps = (workspace) => writeFiles(workspace, { [`plans/${EU}/app/tfplan.json`]: stray })
    const options = { inputs: { command: 'check', plans: 'plans' }, earlierSteps }
    const { pull, run } = await planned({ 'terragrunt.hcl': '' }, options)
    expect(world.shown(pull)).toMatch(/destroy-in-old-region[^]*aws_sqs_queue\.jobs[^]*never applies them/)
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'failure' })

    expectStatus(await world.say(pull, `/terraform accept ${run.outputs['plan-id']}`, options))
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'success' })
    world.repo.review(pull)
    await expectRefusal(world.say(pull, '/terraform apply'), /only checked/)
    await expectRefusal(world.plan(pull, { inputs: options.inputs }), /There is no folder `plans`/)
    expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'failure' })
  })
})

describe('exec', () => {
  it("runs the tool in a location's state, and in several only with --all", async () => {
    const code = `${data()}variable "size" {}\noutput "size" { value = "\${var.region} \${var.size}" }\n`
    await deployed(plainProject({ regions: [US, EU], vars: { size: 3 } }, code))
    const exec = (line) => world.cli(['exec', ...line.split(' ')])
    expect(await exec(`--locations ${EU} -- output -raw size`)).toEqual({ status: 0, stdout: `${EU} 3`, stderr: '' })

    expect(expectStatus(await exec('-- state list'), 1).stderr).toContain('add `--all`')
    expect(expectStatus(await exec('--all -- apply -auto-approve'), 1).stderr).toContain('does not run `apply`')
    expect(expectStatus(await exec('--all -- output -raw size')).stdout).toBe(`${US} 3${EU} 3`)
    expect(expectStatus(await exec('--all -- output missing'), 1).stderr).toContain(`was not run in \`${EU}\``)

    expectStatus(await exec(`--locations ${US} -- state rm terraform_data.it`))
    expectStatus(await exec(`--locations ${US} -- plan -detailed-exitcode`), 2)
    expectStatus(await exec(`--locations ${US} -- import terraform_data.it first`))
    expect(expectStatus(await exec(`--locations ${US} -- state list`)).stdout).toBe('terraform_data.it\n')
  })
})

describe('drift', () => {
  it('ignores what is volatile, and nothing else', async () => {
    const code = (size) => `variable "token" {}\n${data(`{ token = var.token, size = ${size} }`)}`
    world.write(plainProject({ regions: [US], volatile: ['input.token'] }, code(1)))
    await cliApply([], { TF_VAR_token: 'monday' })
    const drift = () => world.cli(['drift'], { TF_VAR_token: 'tuesday' })
    expect(expectStatus(await drift()).stdout).toContain('Drift: none in 1 location')
    world.write({ 'main.tf': code(2) })
    expect(expectStatus(await drift(), 2).stdout).toContain('terraform_data.it')
  })
})
