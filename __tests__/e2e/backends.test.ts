import { expect, it } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { AP, cliPlan, EU, expectStatus, project, queue, rulesOf, US, world } from './support.js'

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
