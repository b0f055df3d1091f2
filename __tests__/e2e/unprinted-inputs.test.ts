// Values that go only where no plan shows them, and that may be secrets, must not lead to a dead end either.
import { expect, it } from '@jest/globals'
import { parse } from 'yaml'
import {
  config,
  deployed,
  expectApplied,
  expectRefusal,
  plainProject,
  planned,
  resultsOf,
  US,
  world,
} from './support.js'

const provisioned = (value) => `variable "run" { default = "" }
resource "terraform_data" "it" {
  provisioner "local-exec" {
    command     = "true"
    environment = { BUILD = ${value} }
  }
}\n`
const inRun = (number) => ({ env: { TF_VAR_run: `PLANTED${number}` } })

it.each([
  ['a first deploy', false, /`var.run` may be what differs/],
  ['a state with objects', true, /`var.run` is a secret, and differs/],
])('names a run number in %s, and the printed block gets it applied', async (_, isDeployed, words) => {
  if (isDeployed) await deployed(plainProject({ regions: [US] }, 'resource "terraform_data" "old" {}\n'))
  const { pull } = await planned(plainProject({ regions: [US] }, provisioned('var.run')), inRun(1))
  world.repo.review(pull)
  await expectRefusal(world.say(pull, '/terraform apply', inRun(2)), words)
  expect(world.lastAnswer(pull) + world.shown(pull)).not.toContain('PLANTED')

  const block = parse(/volatile:\n(?: +- .*\n)+/.exec(world.lastAnswer(pull))[0])
  world.repo.push(pull, config({ regions: [US], ...block }))
  await world.plan(pull, inRun(3))
  world.repo.review(pull)
  await expectApplied(world.say(pull, '/terraform apply', inRun(4)), [US])
})

it('finds a token that is issued anew before the approval of a first deploy', async () => {
  const generate = 'echo "run = \\"PLANTED$(date +%s)\\"" > run.auto.tfvars'
  const { pull, run } = await planned(plainProject({ regions: [US], generate }, provisioned('var.run')))
  const { planId, findings } = resultsOf(run)
  expect(findings).toMatchObject([{ rule: 'unrepeatable', addresses: ['var.run'] }])
  world.repo.review(pull)
  await expectApplied(world.say(pull, `/terraform apply --accept ${planId}`), [US])
})

it('keeps the finding about objects that vary after a refused apply, and blames the run', async () => {
  const code = 'resource "terraform_data" "it" {\n  for_each = toset([plantimestamp()])\n}\n'
  const { pull, run } = await planned(plainProject({ regions: [US] }, code))
  world.repo.review(pull)
  await expectRefusal(world.say(pull, `/terraform apply --accept ${resultsOf(run).planId}`), /looks like the run/)
  expect(world.shown(pull)).toContain('acts on other objects each time')
  expect(world.repo.statusesOf(pull.head)['tf-regions/plan']).toBe('failure')
})
