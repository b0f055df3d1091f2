import { readdirSync, readFileSync, realpathSync } from 'node:fs'
import { expect } from '@jest/globals'
import { strFromU8, unzipSync } from 'fflate'
import { writeFiles } from '../../sandbox/files.js'
import { binOf } from '../../sandbox/real/programs.js'
import { KNOWN_REGIONS } from '../../src/clouds/index.js'
import { awsRoot, cliPlan, config, EU, expectApplied, expectStatus, logGroup, logGroups, story, US } from './support.js'

const root = (world) => `terraform {\n backend "local" { workspace_dir = "${world.states}" }\n}\nvariable "region" {}\n`
const applied = (world, region) =>
  JSON.parse(readFileSync(`${world.states}/${region}/terraform.tfstate`, 'utf8')).outputs.it.value
const BUILD = 'data "external" "build" { program = ["./build.sh", var.region] }\n'

story('8 regions plan at once, and each applies its own zip, build and generated file', async (world) => {
  const regions = KNOWN_REGIONS.slice(0, 8)
  const met = `${world.dir}/met`
  writeFiles(met, { '.keep': '' })
  const pull = world.repo.openPull({
    ...config({
      regions,
      dir: 'app',
      generate: 'echo "locals { generated = \\"$TF_REGIONS_REGION\\" }" > app/generated.tf',
    }),
    // It goes on only once all have begun, which plans that take turns never do.
    'app/build.sh': `#!/bin/sh\nmkdir -p ../build; echo $1 > ../build/handler; touch ${met}/$1\ntimeout 200 sh -c 'until [ $(ls ${met} | wc -l) = 8 ]; do sleep 0.2; done' && echo '{"dir": "../build"}'\n`,
    'app/main.tf': `${root(world)}${BUILD}
data "archive_file" "zip" {
  type        = "zip"
  source_dir  = data.external.build.result.dir
  output_path = "\${path.module}/lambda.zip"
}
resource "terraform_data" "upload" {
  input = [data.archive_file.zip.output_path, data.archive_file.zip.output_sha256]
  provisioner "local-exec" { command = "cp lambda.zip ${world.dir}/\${var.region}.zip" }
}
output "it" { value = [local.generated, terraform_data.upload.input[0]] }\n`,
  })
  const options = { inputs: { concurrency: 8 } }
  const { workspace } = expectStatus(await world.plan(pull, options))
  expect(readdirSync(`${workspace}/app`).filter((name) => !name.startsWith('.'))).toEqual(['build.sh', 'main.tf'])
  world.repo.review(pull)
  await expectApplied(world.say(pull, '/terraform apply', options), regions)
  for (const region of regions) {
    expect(applied(world, region)).toEqual([region, './lambda.zip'])
    expect(strFromU8(unzipSync(readFileSync(`${world.dir}/${region}.zip`)).handler)).toBe(`${region}\n`)
  }
})

for (const { cause, code = '', answer = '$1', backend = true, generate } of [
  { cause: 'the code has `abspath`', code: 'locals { here = abspath(".") }' },
  { cause: 'the state is a local file with a relative path', backend: false },
  { cause: 'its plan holds an absolute path', answer: '$PWD' },
  {
    cause: 'the checkout itself changed',
    generate: (world) => `echo 'locals { one = 1 }' > ${world.desk}/$TF_REGIONS_REGION.tf`,
  },
]) {
  story(`plans take turns when ${cause}`, async (world) => {
    world.write({
      ...config({ regions: [US, EU], generate: generate?.(world) }),
      'build.sh': `#!/bin/sh\necho $1 > built; sleep 0.3; echo "{\\"built\\": \\"$(cat built)\\", \\"answer\\": \\"${answer}\\"}"\n`,
      'main.tf': `${backend ? root(world) : 'variable "region" {}\n'}${BUILD}output "it" { value = data.external.build.result }\n${code}\n`,
    })
    const { stdout, stderr } = expectStatus(await world.cli(['plan']))
    expect(stderr).toContain(`run one at a time, because ${cause}`)
    expect(stdout).toMatch(/Same plan in 2 locations[^]*built += "<region>"/)
    expect(readdirSync(world.desk).filter((name) => name.endsWith('.tf'))).toEqual(['main.tf'])
  })
}

story('a rollout with a data source plans once, and `show` without the provider gives the same plan', async (world) => {
  const real = realpathSync(`${binOf('terraform 1.15')}/terraform`)
  // With BREAK, a command that is pointed at the stand-in fails.
  const spy = `#!/bin/sh\necho "$1\${TF_REATTACH_PROVIDERS:+ stand-in}" >> ${world.dir}/calls\n[ -n "$TF_REATTACH_PROVIDERS" -a -n "$BREAK" ] && exit 1\nexec ${real} "$@"\n`
  writeFiles(world.dir, { 'bin/terraform': spy })
  const env = { PATH: `${world.dir}/bin:${world.env.PATH}` }
  const calls = () =>
    readFileSync(`${world.dir}/calls`, 'utf8')
      .split('\n')
      .filter((line) => /^(plan|show|apply)/.test(line))
      .sort()
  const code = `data "aws_availability_zones" "all" {}\n${logGroup('app', 'tags = { zone = data.aws_availability_zones.all.names[0] }')}`
  world.write({ ...awsRoot(6), 'main.tf': code, ...config({ regions: [US, EU] }) })

  const { planId } = await cliPlan(world, [], { ...env, BREAK: '1' })
  expect(calls().filter((call) => call === 'show')).toHaveLength(2)
  writeFiles(world.dir, { calls: '' })
  expectStatus(await world.cli(['apply', '--plan-id', planId], env))
  expect(calls()).toEqual(['apply', 'apply', 'plan', 'plan', 'show stand-in', 'show stand-in'])
  expect(await logGroups(world, EU)).toEqual({ app: 0 })
})
