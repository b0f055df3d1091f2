import { expect, it } from '@jest/globals'
import { startS3 } from './s3.js'
import {
  AP,
  cliPlan,
  config,
  deployed,
  EU,
  expectStatus,
  expectWrites,
  planned,
  project,
  queue,
  resultsOf,
  rulesOf,
  US,
  world,
} from './support.js'

const BUCKET_REGION = 'ca-central-1'

it.each([
  { layout: 'workspaces', key: 'app.tfstate', keys: [`env:/${EU}/app.tfstate`, `env:/${US}/app.tfstate`] },
  { layout: 'a key for each region', key: '${region}.tfstate', keys: [`${EU}.tfstate`, `${US}.tfstate`] },
])('keeps states on S3 with $layout, in a bucket of another region', async ({ key, keys }) => {
  const s3 = await startS3()
  const settings = (regions) => ({ regions, 'backend-config': { ...s3.settings, key } })
  // Neither the provider nor the backend names a region: one takes the location's, the other the ambient one.
  const files = project(settings([US, EU]), queue(), { backend: 'backend "s3" {}' })
  const options = { env: { AWS_REGION: BUCKET_REGION } }
  const { pull, run } = await planned(
    { ...files, 'root.tf': files['root.tf'].replace('region = var.region', '') },
    options,
  )
  expect(resultsOf(run).findings).toEqual([])
  world.repo.review(pull)
  await expectWrites(world.say(pull, '/terraform apply', options), [`create ${US} jobs`, `create ${EU} jobs`])
  expect(await s3.keys()).toEqual(keys)

  world.repo.merge(pull)
  const { run: moved } = await planned(config(settings([US, AP])), options)
  expect(resultsOf(moved).findings).toMatchObject([
    { rule: 'location-removed', location: EU, addresses: ['aws_sqs_queue.jobs'] },
  ])
  expect([...s3.signingRegions]).toEqual([BUCKET_REGION])
})

it('flags a backend key that changes under a location', async () => {
  const s3 = await startS3()
  const settings = (key) => ({ regions: [US], 'backend-config': { ...s3.settings, region: BUCKET_REGION, key } })
  await deployed(project(settings('old/${region}'), queue(), { backend: 'backend "s3" {}' }))
  const { run } = await planned(config(settings('new/${region}')))
  expect(resultsOf(run).findings).toMatchObject([{ rule: 'state-changed', fix: expect.stringContaining(`old/${US}`) }])
})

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
