// The quick tests trust the simulated provider. This holds it to the real one.
import { expect } from '@jest/globals'
import { DEFAULT_ACCOUNT } from '../../sandbox/real/moto.js'
import { World } from '../../sandbox/world.js'
import { awsRoot, EU, expectStatus, story, US } from './support.js'

const CODE = `resource "aws_sqs_queue" "it" {
  name = "jobs"
  tags = { team = var.team }
}
resource "aws_ssm_document" "it" {
  name = "audit"
  #real document_type = "Command"
  #real content = jsonencode({ schemaVersion = "2.2", description = "Audit", mainSteps = [{ action = "aws:runShellScript", name = "run", inputs = { runCommand = ["true"] } }] })
}
resource "aws_s3_bucket" "it" { bucket = "example-logs" }
resource "aws_kms_key" "it" { description = "Logs for \${var.team}" }
resource "aws_iam_role" "it" {
  name = "writer"
  assume_role_policy = jsonencode({ Version = "2012-10-17", Statement = [{ Effect = "Allow", Action = "sts:AssumeRole", Principal = { Service = "lambda.amazonaws.com" } }] })
}
variable "team" { default = "first" }
`

/** All that the product reads of an object to tell where it is. */
function place(values) {
  if (!values) return values
  const text = JSON.stringify({ id: values.id, arn: values.arn, region: values.region })
  return JSON.parse(
    text
      .replace(/[0-9a-f]{8}-[0-9a-f-]{27}/g, 'UUID')
      .replace(/https?:\/\/[^/]*/, 'HOST')
      .replaceAll(DEFAULT_ACCOUNT, '111111111111'),
  )
}

function outline({ address, change }) {
  const { actions, before, after, after_unknown: unknown } = change
  const isTagged = after?.tags?.team !== undefined
  return {
    address,
    actions,
    before: place(before),
    after: place(after),
    unknown: place(unknown),
    tags: isTagged && after.tags_all,
  }
}

/** The plans for a first deploy, and then for an edit that is made from another region. */
async function plansIn(world, files) {
  world.write(files)
  const terraform = async (args, env = {}) =>
    expectStatus(await world.exec('terraform', args, { TF_VAR_region: US, ...env })).stdout
  const plan = async (env = {}) => {
    await terraform(['plan', '-out=plan'], env)
    const { resource_changes: changes, resource_drift: drift = [] } = JSON.parse(
      await terraform(['show', '-json', 'plan']),
    )
    const lost = drift.filter(({ change }) => change.actions.includes('delete')).map(({ address }) => address)
    return { changes: changes.map(outline), lost }
  }
  await terraform(['init'])
  const first = await plan()
  await terraform(['apply', 'plan'])
  return [first, await plan({ TF_VAR_region: EU, TF_VAR_team: 'second' })]
}

for (const major of [5, 6]) {
  story(`the simulated provider ${major} plans as the real one does`, async (real) => {
    const simulated = await World.create()
    try {
      const expected = await plansIn(real, {
        ...awsRoot(major, { backend: '' }),
        'main.tf': CODE.replaceAll('#real ', ''),
      })
      const env = { ...simulated.env, PATH: real.env.PATH }
      const world = {
        write: (files) => simulated.write(files),
        exec: (command, args, more) => simulated.exec(command, args, { ...env, ...more }),
      }
      expect(await plansIn(world, { 'root.tf': simulated.root(major, ''), 'main.tf': CODE })).toEqual(expected)
    } finally {
      simulated.close()
    }
  })
}
