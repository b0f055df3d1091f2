import { expect } from '@jest/globals'
import { STATE_BUCKET } from '../../sandbox/real/moto.js'
import { pathWith } from '../../sandbox/real/programs.js'
import { awsRoot, cliApply, config, EU, expectStatus, logGroup, resultsOf, rulesOf, story, US } from './support.js'

story('a Terragrunt unit that moves to another region and keeps its state is an orphan', async (world) => {
  const unit = `include "root" {\n  path = find_in_parent_folders("root.hcl")\n}\nterraform {\n  source = "../../../module"\n}\n`
  const { 'root.tf': root } = awsRoot(5, { backend: 'backend "s3" {}' })
  world.write({
    'module/main.tf': root + logGroup(),
    'live/root.hcl': `terraform {
  extra_arguments "backend" {
    commands  = ["init"]
    arguments = ["-backend-config=bucket=${STATE_BUCKET}", "-backend-config=region=${US}", "-backend-config=key=app"]
  }
}
inputs = { region = dirname(path_relative_to_include()) }\n`,
    [`live/${US}/app/terragrunt.hcl`]: unit,
  })
  const env = { PATH: pathWith('terraform 1.15', 'terragrunt'), TG_TF_PATH: 'terraform' }
  const options = ['run', '--all', '--working-dir', 'live', '--non-interactive', '--no-auto-provider-cache-dir']
  const terragrunt = async (...args) => expectStatus(await world.exec('terragrunt', [...options, ...args], env))
  await terragrunt('apply')

  world.write({ [`live/${US}`]: null, [`live/${EU}/app/terragrunt.hcl`]: unit })
  await terragrunt('--json-out-dir', `${world.desk}/plans`, 'plan')
  const moved = resultsOf(expectStatus(await world.cli(['check', 'plans', '--json']), 2))
  expect(rulesOf(moved)).toEqual([`orphan-in-old-region ${EU}/app`])

  const pull = world.repo.openPull({ 'moved.md': '' })
  expectStatus(await world.plan(pull, { inputs: { command: 'check', plans: `${world.desk}/plans` } }))
  expect(world.shown(pull)).toContain('orphan-in-old-region')
  expect(world.repo.statusesOf(pull.head)).toEqual({ 'tf-regions/plan': 'failure' })
})

for (const tool of ['tofu 1.9', 'tofu 1.11'] as const) {
  story(`exec opens a state of ${tool} whose passphrase is a location's own variable`, async (world) => {
    world.write({
      'main.tf': `variable "phrase" {}
terraform {
  encryption {
    key_provider "pbkdf2" "main" {
      passphrase = var.phrase
      iterations = 200000
    }
    method "aes_gcm" "main" { keys = key_provider.pbkdf2.main }
    state { method = method.aes_gcm.main }
  }
}
resource "terraform_data" "it" {}
output "word" { value = "hello" }\n`,
      'terraform.tfvars': 'phrase = "the wrong one, of sixteen letters"',
      ...config({ regions: [US], vars: { phrase: 'the right one, of sixteen letters' } }),
    })
    const env = { PATH: pathWith(tool) }
    if (tool === 'tofu 1.9') {
      const { stderr } = expectStatus(await world.cli(['plan', '--tool', 'tofu'], env), 1)
      expect(stderr).toContain('would encrypt the state with a value from `terraform.tfvars`')
      world.write({ 'terraform.tfvars': null })
    }
    await cliApply(world, ['--tool', 'tofu'], env)
    const exec = async (...args) => expectStatus(await world.cli(['exec', '--tool', 'tofu', '--', ...args], env)).stdout
    expect(await exec('output', '-raw', 'word')).toBe('hello')
    expect(await exec('state', 'rm', 'terraform_data.it')).toContain('Removed terraform_data.it')
  })
}
