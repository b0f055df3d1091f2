// Refusals at a desk, each followed by what it says to do.
import { readFileSync, rmSync } from 'node:fs'
import { expect, it } from '@jest/globals'
import { git } from '../../sandbox/remote.js'
import { AP, cliApply, config, data, EU, expectStatus, plainProject, plainRoot, US, world } from '../e2e/support.js'

const cli = (line) => world.cli(line.split(' '))
const passes = async (line) => expectStatus(await cli(line)).stdout

async function refused(line, reason) {
  const { stdout, stderr } = expectStatus(await cli(line), 1)
  expect(stdout + stderr).toMatch(reason)
  return stdout + stderr
}

it('gets `exec` to run', async () => {
  world.write(plainProject({ regions: [US, EU], pause: { [US]: 'Outage', [EU]: 'Outage' }, retire: { [AP]: 'keep' } }))
  const usage = await refused(`exec --locations ${US} -- -chdir=. output`, /leave out `-chdir`/)
  await refused('exec output', /Put `--` before/)
  await refused('exec -- output', /add `--all`/)
  await refused('exec --all -- output', /Select one alone/)
  const typo = await refused('exec --locations us-eats-1 -- output', /Did you mean/)
  await passes(/`tf-regions (exec .*?)`/.exec(usage)[1].replace('ID', /Did you mean `(.+?)`/.exec(typo)[1]))

  await refused(`exec --locations ${AP} -- output`, /out of `retire`, and list it/)
  world.write(config({ regions: [US, AP] }))
  await passes(`exec --locations ${AP} -- output`)

  await refused(`exec --locations ${US} -- apply`, /Use `tf-regions apply`/)
  await cliApply(['--locations', US])
  expect(await passes(`exec --locations ${US} -- state list`)).toBe('terraform_data.it\n')
})

it('gets a location its outputs once the upstream is applied', async () => {
  const stacks = { base: { dir: 'base' }, app: { dir: 'app', vars: { name: '${stacks.base.outputs.name}' } } }
  world.write({
    'base/main.tf': `${plainRoot('base')}output "name" { value = "shared" }\n`,
    'app/main.tf': `${plainRoot('app')}variable "name" {}\n${data('var.name')}`,
    ...config({ regions: [US], stacks }),
  })
  await refused('exec --locations app -- plan', /Apply that first/)
  await refused('plan --locations app', /apply it first/)
  await cliApply(['--locations', 'base'])
  for (const line of ['exec --locations app -- plan', 'plan --locations app'])
    expect(await passes(line)).toContain('"shared"')

  stacks.app.vars.name = '${stacks.base.outputs.newer}'
  world.write(config({ regions: [US], stacks }))
  await refused('exec --locations app -- plan', /needs the applied outputs.*Declare it/)
  world.write({ 'base/newer.tf': 'output "newer" { value = "added" }\n' })
  const answer = await refused('exec --locations app -- plan', /has that output already/)
  await cliApply(['--locations', /apply `(\S+)` first/.exec(answer)[1]])
  expect(await passes('exec --locations app -- plan')).toContain('"added"')
})

it("gets `exec` past the tool's own failure", async () => {
  world.write(plainProject({ regions: [US, EU] }, 'module "app" { source = "./app" }\n'))
  await refused(`exec --locations ${US} -- output`, /`terraform init` failed[^]*module "app" at main.tf:1/)
  world.write({ 'app/main.tf': data() })
  await refused('exec --all -- valdate', /Did you mean "validate"[^]*was not run in `eu-west-1`/)
  await passes('exec --all -- validate')
})

it('gets a plan of what has changed, and an apply without a terminal', async () => {
  world.write({ ...plainProject({ regions: [US] }), '.gitignore': '.terraform\n' })
  await refused('plan --changed-only', /needs `--base REF`/)
  await refused('plan --changed-only --base HEAD', /needs a git checkout/)
  for (const line of ['init', 'add --all', 'commit --message=First']) git(world.desk, ...line.split(' '))
  world.write({ 'main.tf': data('"second"') })
  expect(await passes('plan --changed-only --base HEAD')).toContain('"second"')

  const answer = await refused('apply', /give its id with `--plan-id`/)
  const [, id] = /\b([0-9a-f]{32})\b/.exec(await passes(/`tf-regions (plan)`/.exec(answer)[1]))
  await passes(`apply --plan-id ${id}`)
})

it('gets a plan checked', async () => {
  world.write({ 'app/main.tf': data(), 'plans/.keep': '' })
  const terraform = async (line) => expectStatus(await world.exec('terraform', ['-chdir=app', ...line.split(' ')]))
  await terraform('plan -out=tfplan')
  await refused('check', /Give a folder of plans/)
  await refused('check plans', /no plan JSON below.*`terraform show -json`/)
  await refused(`check plans/app.json --region ${US}`, /no file.*`terraform show -json PLANFILE`/)
  await refused(`check app/tfplan --region ${US}`, /binary plan file.*show -json/)
  world.write({ 'plans/app.json': (await terraform('show -json tfplan')).stdout })
  await passes('check plans')

  const answer = await refused('check plans/app.json', /one plan and its region/)
  const withRegion = (region) =>
    /`tf-regions (check .*?)`/.exec(answer)[1].replace('PLAN.json', 'plans/app.json').replace('REGION', region)
  await refused(withRegion('[]'), /Give the region/)
  await refused(`${withRegion(US)} --source plans`, /the root module's folder/)
  await passes(`${withRegion(US)} --source app`)
})

it('gets past a state that an apply could not save, and applies nothing twice', async () => {
  world.write(plainProject({ regions: [US] }))
  const { results } = await cliApply()
  const stored = `${world.states}/${US}/terraform.tfstate`
  world.write({ 'errored.tfstate': readFileSync(stored, 'utf8') })
  rmSync(stored)

  await refused(`apply --plan-id ${results.planId}`, /`state push`, delete it/)
  await passes(`exec --locations ${US} -- state push errored.tfstate`)
  world.write({ 'errored.tfstate': null })
  expect((await cliApply()).results.locations).toMatchObject([{ status: 'unchanged' }])
})
