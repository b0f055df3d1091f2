import { expect, it } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { PERMISSIONS } from '../../sandbox/world.js'
import {
  AP,
  cliApply,
  cliPlan,
  config,
  data,
  deployed,
  EU,
  expectStatus,
  plainProject,
  planned,
  project,
  queue,
  resultsOf,
  rulesOf,
  US,
  world,
} from './support.js'

it.each([
  ['backend "http" { address = "http://127.0.0.1:1/state" }', /`http` backend has no workspaces/],
  ['backend "remote" {}', /cannot save a plan/],
])('names what %s cannot do before any plan starts', async (backend, reason) => {
  world.write(project({ regions: [US] }, queue(), { backend }))
  const { stderr } = expectStatus(await world.cli(['plan']), 1)
  expect(stderr).toMatch(reason)
  expect(stderr).not.toContain('Planning')
})

it('beats terraform.tfvars with the region, and gives downloaded modules the same path everywhere', async () => {
  world.repo.commitToMain({ 'main.tf': 'resource "terraform_data" "path" { input = path.module }\n' })
  const code = `module "shared" { source = "git::file://${world.dir}/remote?ref=main" }\n${queue('jobs', 'description = var.region')}`
  world.write({ ...project({ regions: [US, EU] }, code), 'terraform.tfvars': `region = "${AP}"\n` })
  const { stdout } = expectStatus(await world.cli(['plan']))
  expect(stdout).toMatch(
    /Same plan in 2 locations[^]*description = "<region>"[^]*input = ".terraform\/modules\/shared"/,
  )
  expect(rulesOf(await cliPlan())).toEqual([])
})

it("keeps the job's region for an S3 backend that names none, while the provider gets the location's", async () => {
  const spy = `#!/bin/sh
[ "$1" = version ] && exec echo v1.15.5
for argument; do case $argument in -backend-config=*) echo "provider $AWS_REGION, backend $(cat "\${argument#*=}")" >&2;; esac; done
exit 1\n`
  writeFiles(world.dir, { 'bin/terraform': spy })
  world.write(project({ regions: [EU] }, queue(), { backend: 'backend "s3" {}' }))
  const plan = async (env) =>
    expectStatus(await world.cli(['plan'], { PATH: `${world.dir}/bin:${process.env.PATH}`, ...env }), 1).stdout
  expect(await plan({ AWS_REGION: AP })).toContain(`provider ${EU}, backend {"region":"${AP}"}`)
  expect(await plan({})).toContain('The `s3` backend has no `region`')
})

it('reads backend files at both commits, and says what each state holds', async () => {
  const file = (name) => `path = "${world.states}/${name}.tfstate"\nworkspace_dir = "${world.states}/${name}"\n`
  const files = {
    'main.tf': `terraform {\n  backend "local" {}\n}\n${data()}`,
    [`${US}.tfbackend`]: file('us'),
    [`${EU}.tfbackend`]: file('eu'),
    ...config({ regions: [US, EU], 'backend-files': ['${region}.tfbackend'] }),
  }
  world.repo.commitToMain(files)
  world.write(files)
  await cliApply(['--locations', US])
  expect(expectStatus(await world.cli(['locations', '--inspect'])).stdout).toMatch(
    /us-east-1 +1 object +local .*us\.tfstate\n.*eu-west-1 +no state /,
  )
  const { run } = await planned({ [`${US}.tfbackend`]: file('moved') })
  expect(rulesOf(resultsOf(run))).toEqual([`state-changed ${US}`])
})

it('lists no state for an address that is not whole', async () => {
  const settings = { regions: [US, EU, AP], 'backend-files': ['${region}.hcl'] }
  world.write({
    ...project(settings, queue(), { backend: 'backend "s3" { bucket = "b" }' }),
    [`${US}.hcl`]: 'key = "us"\n',
    [`${EU}.hcl`]: 'region = "eu-west-1"\n',
  })
  const run = expectStatus(await world.cli(['locations', '--json']), 1)
  expect(run.stderr).toMatch(/`eu-west-1`: The `s3` backend lacks `key`[^]*no backend file `ap-south-1.hcl`/)
  expect(JSON.parse(run.stdout).locations).toMatchObject([
    { state: 's3 bucket=b key=us workspace=default', dir: '.', varFiles: [], backendFiles: [`${US}.hcl`] },
    { state: 'unknown' },
    { state: 'unknown' },
  ])
})

it('names every problem of a new set-up in the first comment, and none of a good one', async () => {
  const root = `terraform {\n  backend "s3" { bucket = "b" }\n}\n${queue()}`
  const pull = world.repo.openPull({ 'main.tf': root, ...config({ regions: [US] }) })
  const permissions = PERMISSIONS.filter((permission) => permission !== 'statuses: write')
  expectStatus(await world.plan(pull, { permissions, env: { RUNNER_ENVIRONMENT: 'github-hosted' } }), 1)
  for (const text of ['`statuses: write`', 'no sign-in to AWS', 'lacks `key`', "bucket's `region`", 'lock file'])
    expect(world.shown(pull)).toContain(text)

  world.repo.push(pull, plainProject({ regions: [US] }))
  expectStatus(await world.plan(pull))
  expect(world.shown(pull)).not.toMatch(/statuses: write|sign-in|lock file/)
})

it('flags two locations that swap their states, and warns once of a variable that is not declared', async () => {
  const settings = { regions: [US], accounts: { dev: {}, prod: {} }, vars: { typo: 1 } }
  await deployed(plainProject(settings, data('1')))
  const overrides = { dev: { workspace: `prod-${US}` }, prod: { workspace: `dev-${US}` } }
  const { pull, run } = await planned(config({ ...settings, overrides }))
  expect(rulesOf(resultsOf(run))).toEqual([`state-changed dev/${US}`, `state-changed prod/${US}`])
  expect(world.shown(pull)).toMatch(/1 warning from Terraform[^]*found in the config's vars/)
})
