import { existsSync, readFileSync } from 'node:fs'
import { expect } from '@jest/globals'
import { STATE_BUCKET } from '../../sandbox/real/moto.js'
import { pathWith } from '../../sandbox/real/programs.js'
import { cliApply, cliPlan, config, EU, expectStatus, rulesOf, statusesOf, story, US } from './support.js'

const NOTHING = { [US]: 'unchanged', [EU]: 'unchanged' }
const using = (tool) => [['--tool', tool.split(' ')[0]], { PATH: pathWith(tool) }]
const stateOf = (world, region) => readFileSync(`${world.desk}/terraform.tfstate.d/${region}/terraform.tfstate`, 'utf8')
const outputs = (world) => [US, EU].map((region) => JSON.parse(stateOf(world, region)).outputs.it.value)

async function settles(world, tool) {
  expect((await cliApply(world, ...using(tool))).findings).toEqual([])
  expect(statusesOf(await cliPlan(world, ...using(tool)))).toEqual(NOTHING)
}

for (const tool of ['tofu 1.9', 'tofu 1.11', 'terraform 1.5', 'terraform 1.15']) {
  story(`${tool} applies what one region overrides, in each way that it can`, async (world) => {
    const names = ['size', 'on', 'name', 'list', 'ambient']
    world.write({
      'main.tf': `${names.map((name) => `variable "${name}" {}\n`).join('')}output "it" { value = [${names.map((name) => `var.${name}`)}] }\n`,
      'terraform.tfvars': 'size = 1\non = false\nname = "a"\nlist = []\nambient = "a"\n',
      'large.tfvars': 'size = 2\n',
      'name.tfvars': 'name = "b"\n',
      'ambient.tfvars': 'ambient = "b"\n',
      ...config({
        regions: [US, EU],
        overrides: {
          [EU]: {
            'var-files': ['large.tfvars'],
            vars: { on: true, list: ['x'] },
            args: { plan: ['-var-file', 'name.tfvars'] },
            env: { TF_CLI_ARGS_plan: '-var-file=ambient.tfvars', TF_VAR_size: '3' },
          },
        },
      }),
    })
    await settles(world, tool)
    expect(outputs(world)).toEqual([
      [1, false, 'a', [], 'a'],
      [2, true, 'b', ['x'], 'b'],
    ])
  })
}

const encrypted = (backend) => `variable "passphrase" { sensitive = true }
variable "prefix" {}
terraform {
  ${backend}
  encryption {
    key_provider "pbkdf2" "main" {
      passphrase = var.passphrase
      iterations = 200000
    }
    method "aes_gcm" "main" { keys = key_provider.pbkdf2.main }
    state { method = method.aes_gcm.main }
    plan { method = method.aes_gcm.main }
  }
}
resource "terraform_data" "it" {}
`
const S3 = `backend "s3" {\n bucket = "${STATE_BUCKET}"\n key = "\${var.prefix}/app.tfstate"\n region = "${US}"\n }`

for (const [tool, backend] of [
  ['tofu 1.9', S3],
  ['tofu 1.11', S3],
  ['tofu 1.11', ''],
]) {
  story(
    `${tool} takes a passphrase from a var file, ${backend ? 'and a backend key' : 'for a local state'}`,
    async (world) => {
      const settings = { regions: [US, EU], 'var-files': ['secret.tfvars'] }
      world.write({
        'main.tf': encrypted(backend),
        'secret.tfvars': 'passphrase = "correct-horse-$${battery}-staple"\nprefix = "team"\n',
        ...config(settings),
      })
      await settles(world, tool)
      if (backend)
        expect(await world.cloud.stateKeys()).toEqual([EU, US].map((region) => `env:/${region}/team/app.tfstate`))
      else expect(stateOf(world, EU)).toContain('encrypted_data')

      for (const command of ['init', 'add main.tf tf-regions.yml', 'commit -m Deploy'])
        await world.exec('git', command.split(' '))
      world.write(config({ ...settings, regions: [US] }))
      const [args, env] = using(tool)
      expect((await cliPlan(world, [...args, '--base', 'HEAD'], env)).findings).toMatchObject([
        { rule: 'location-removed', addresses: ['terraform_data.it'] },
      ])
    },
  )
}

const flavour = (name) =>
  `resource "terraform_data" "${name}" {}\noutput "it" { value = "${name} in \${path.module}" }\n`

for (const tool of ['tofu 1.9', 'tofu 1.11', 'terraform 1.15']) {
  for (const kind of ['local', 'downloaded']) {
    story(`${tool} gives each region the ${kind} module that its variable names`, async (world) => {
      const modules = { 'modules/small/main.tf': flavour('small'), 'modules/large/main.tf': flavour('large') }
      world.repo.commitToMain(modules)
      const prefix = kind === 'local' ? '.' : `git::file://${world.dir}/remote/`
      world.write({
        ...(kind === 'local' && modules),
        'main.tf': `variable "flavour" {\n type = string\n ${tool.startsWith('terraform') ? 'const = true' : ''}\n}
module "it" { source = "${prefix}/modules/\${var.flavour}" }
output "it" { value = module.it.it }\n`,
        'large.tfvars': 'flavour = "large"\n',
        'terraform.tfvars': 'flavour = "small"\n',
        ...config({ regions: [US, EU], overrides: { [EU]: { 'var-files': ['large.tfvars'] } } }),
      })
      await settles(world, tool)
      const folder = kind === 'local' ? 'modules' : '.terraform/modules/it/modules'
      expect(outputs(world)).toEqual([`small in ${folder}/small`, `large in ${folder}/large`])
    })
  }
}

story('`-upgrade=true` updates a module that is downloaded already', async (world) => {
  world.repo.commitToMain({ 'main.tf': flavour('small') })
  const code = `module "it" { source = "git::file://${world.dir}/remote?ref=main" }\n`
  world.write({ 'main.tf': code, ...config({ regions: [US] }) })
  const planText = async () => expectStatus(await world.cli(['plan'])).stdout
  expect(await planText()).toContain('terraform_data.small')
  world.repo.commitToMain({ 'main.tf': flavour('large') })
  expect(await planText()).toContain('terraform_data.small')
  world.write(config({ regions: [US], args: { init: ['-upgrade=true'] } }))
  expect(await planText()).toContain('terraform_data.large')
})

story("OpenTofu's own failure and advice are named as such", async (world) => {
  const read = (file) => readFileSync(new URL(`../../examples/layouts/opentofu/${file}`, import.meta.url), 'utf8')
  const code = read('main.tf').replace('aws_sqs_queue', 'aws_sns_topic')
  world.write({ 'main.tf': code, 'tf-regions.yml': read('tf-regions.yml') })
  expect(expectStatus(await world.cli(['plan']), 1).stderr).toContain('Use `tool: tofu`')
  expect(existsSync(`${world.desk}/.terraform`)).toBe(false)

  const { findings } = await cliApply(world, ['--tool', 'tofu'])
  expect(findings).toMatchObject([{ fix: expect.stringContaining('`tofu providers lock') }])
  world.write({ 'tf-regions.yml': read('tf-regions.yml').replace(`, ${EU}`, '') })
  const results = JSON.parse(expectStatus(await world.cli(['plan', '--json', '--tool', 'tofu']), 1).stdout)
  expect(rulesOf(results)).toEqual(['provider-removed default'])
  expect(results.locations[0].error).toContain('Provider instance not present')
})
