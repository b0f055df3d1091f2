import { existsSync, readFileSync } from 'node:fs'
import { expect } from '@jest/globals'
import { writeFiles } from '../../sandbox/files.js'
import { pathWith } from '../../sandbox/real/programs.js'
import { awsRoot, config, expectApplied, expectStatus, logGroup, s3Backend, story, US } from './support.js'

story('an IAM policy that is only read during the apply is applied as it was reviewed', async (world) => {
  const code = `variable "action" {}
${logGroup()}
data "aws_iam_policy_document" "logs" {
  statement {
    actions   = [var.action]
    resources = [aws_cloudwatch_log_group.app.arn]
  }
}
resource "aws_iam_policy" "logs" {
  name   = "logs"
  policy = data.aws_iam_policy_document.logs.json
}\n`
  const allowing = (action) => ({ env: { TF_VAR_action: action } })
  const pull = world.repo.openPull({ ...awsRoot(6), 'main.tf': code, ...config({ regions: [US] }) })
  expectStatus(await world.plan(pull, allowing('logs:GetLogEvents')))
  expect(world.shown(pull)).toContain('logs:GetLogEvents')
  world.repo.review(pull)
  const { log } = await expectApplied(world.say(pull, '/terraform apply', allowing('logs:*')), [], 1)
  expect(log).toContain('differs from the reviewed one')
  world.repo.review(pull)
  await expectApplied(world.say(pull, '/terraform apply', allowing('logs:*')), [US])
})

story('a first plan on S3 that is gone at the apply is no success', async (world) => {
  const code = `terraform {\n ${s3Backend()}\n}\nvariable "count_of" {}\nresource "terraform_data" "it" { count = var.count_of }\n`
  const pull = world.repo.openPull({ 'main.tf': code, ...config({ regions: [US] }) })
  expectStatus(await world.plan(pull, { env: { TF_VAR_count_of: '1' } }))
  world.repo.review(pull)
  const { log } = await expectApplied(world.say(pull, '/terraform apply', { env: { TF_VAR_count_of: '0' } }), [], 1)
  expect(log).toContain('nothing shows that they were applied')
})

story('a file in Git LFS is fetched, or the plan is refused', async (world) => {
  const withLfs = { PATH: `${world.env.PATH}:${pathWith('lfs')}` }
  const inRemote = (command) => world.exec('bash', ['-ec', `cd ../remote; ${command}`], withLfs)
  const code = `terraform {\n ${s3Backend()}\n}\nresource "terraform_data" "it" { input = file("payload.bin") }\n`
  writeFiles(`${world.dir}/remote`, { 'main.tf': code, 'payload.bin': 'the content', ...config({ regions: [US] }) })
  expectStatus(await inRemote('git lfs install --local; git lfs track "*.bin"; git add --all; git commit -m Add'))

  const refused = expectStatus(
    await world.dispatch(
      {},
      {
        env: {
          GIT_ALLOW_PROTOCOL: 'none',
          GIT_CONFIG_COUNT: '1',
          GIT_CONFIG_KEY_0: 'lfs.url',
          GIT_CONFIG_VALUE_0: `file://${world.dir}/gone`,
        },
      },
    ),
    1,
  )
  expect(refused.log).toMatch(/`payload.bin` is only a pointer.*`lfs: true`/)
  const { summary, workspace } = expectStatus(await world.dispatch({}, { env: withLfs }))
  expect(summary).toContain('the content')
  expect(existsSync(workspace) && readFileSync(`${workspace}/payload.bin`, 'utf8')).toBe('the content')
})
