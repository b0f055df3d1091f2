import { expect } from '@jest/globals'
import { git } from '../../sandbox/remote.js'
import {
  AP,
  awsRoot,
  cliPlan,
  config,
  deployedByHand,
  EU,
  expectStatus,
  logGroup,
  logGroups,
  resultsOf,
  s3Backend,
  story,
  US,
} from './support.js'

const found = ({ findings }, rule) => findings.filter((finding) => finding.rule === rule)
const snippetOf = ({ fix }) => `${fix.split('\n').slice(1).join('\n')}\n`
const quick = 'skip_credentials_validation = true\n  skip_region_validation = true'

const resourcePolicy = (name, body = '') => `resource "aws_cloudwatch_log_resource_policy" "${name}" {
  policy_name     = "${name}"
  policy_document = jsonencode({ Version = "2012-10-17", Statement = [] })
  ${body}
}\n`
const parameter = (name, value) =>
  `resource "aws_ssm_parameter" "${name}" {\n  name = "${name}"\n  type = "String"\n  value = ${value}\n}\n`
const user = 'resource "aws_iam_user" "deploy" { name = "deploy-user" }\n'

story('provider 5: objects are orphans when their provider moves, and the location does not', async (world) => {
  const alias = (region) => `provider "aws" {\n  alias = "edge"\n  region = "${region}"\n  ${quick}\n}\n`
  const pointed = (provider, edge = AP) => ({ ...awsRoot(5, { provider }), 'edge.tf': alias(edge) })
  const code = logGroup() + resourcePolicy('logs') + parameter('where', 'var.region') + user
  await deployedByHand(world, {
    ...pointed(`region = "${US}"`),
    'main.tf': code + resourcePolicy('edge', 'provider = aws.edge'),
    ...config({ regions: [US] }),
  })
  git(world.desk, 'init', '--quiet')
  git(world.desk, 'add', '--all', '--', ':!.terraform')
  git(world.desk, 'commit', '--quiet', '--message=Base')
  const regional = [
    'aws_cloudwatch_log_group.app',
    'aws_cloudwatch_log_resource_policy.logs',
    'aws_ssm_parameter.where',
  ]
  const orphans = async (args = [], env = {}) => found(await cliPlan(world, args, env), 'orphan-in-old-region')

  // The alias's only object has no ARN, so only the base commit says where it is.
  world.write(pointed(`region = "${EU}"`, 'us-west-2'))
  expect(await orphans(['--base', 'HEAD'])).toMatchObject([
    {
      addresses: regional,
      message: expect.stringMatching(/abandon 3 objects in `us-east-1`.*now points at `eu-west-1`/),
      fix: expect.stringContaining('Point the provider `aws` back at `us-east-1`'),
    },
    {
      addresses: ['aws_cloudwatch_log_resource_policy.edge'],
      fix: expect.stringContaining('Point the provider `aws.edge` back at `ap-south-1`'),
    },
  ])

  world.write({ ...pointed(''), ...config({ regions: [US], env: { AWS_REGION: EU } }) })
  expect(await orphans()).toMatchObject([{ addresses: regional, fix: expect.stringContaining('`AWS_REGION`') }])

  const role = 'assume_role {\n role_arn = "arn:aws:iam::222222222222:role/deploy"\n }'
  world.write({ ...pointed(`region = "${US}"\n${role}`), ...config({ regions: [US] }) })
  expect(await orphans()).toMatchObject([
    {
      addresses: [...regional, 'aws_iam_user.deploy'].sort(),
      message: expect.stringMatching(/abandon 4 objects in account `123456789012`.*`222222222222`/),
    },
  ])

  // A function that only Terraform computes hides where the provider points.
  world.write(pointed('region = join("-", ["eu", "west", "1"])'))
  expect(await orphans()).toMatchObject([{ addresses: regional, message: expect.stringContaining('no longer finds') }])

  // The fix, with one object deleted by hand, and then with the next major version too.
  await world.cloud.call('logs', 'DeleteResourcePolicy', { region: US }, { policyName: 'logs' })
  world.write(pointed(`region = "${US}"`))
  expect(await cliPlan(world, ['--base', 'HEAD'])).toMatchObject({
    findings: [],
    locations: [{ counts: { create: 1 } }],
  })
  world.write(awsRoot(6))
  expect((await cliPlan(world, ['--base', 'HEAD'])).findings).toEqual([])
})

story('a root of global objects in the default workspace is adopted with the line that is printed', async (world) => {
  const files = { ...awsRoot(5), 'main.tf': `${user}resource "aws_route53_zone" "main" { name = "example.test" }\n` }
  await deployedByHand(world, { ...files, ...config({ regions: [US] }) }, { workspace: 'default' })
  const { findings } = await cliPlan(world)
  expect(findings).toMatchObject([{ rule: 'state-changed', location: US }])
  world.write({ 'tf-regions.yml': `regions: [${US}]\n${snippetOf(findings[0])}` })
  expect(await cliPlan(world)).toMatchObject({ findings: [], locations: [{ status: 'unchanged' }] })
})

story('an object that moves to another stack is kept by the block that is printed', async (world) => {
  const inFolder = (folder, code) =>
    Object.fromEntries(
      Object.entries({ ...awsRoot(5, { backend: s3Backend(folder) }), 'main.tf': code }).map(([name, text]) => [
        `${folder}/${name}`,
        text,
      ]),
    )
  await deployedByHand(world, { ...awsRoot(5, { backend: s3Backend('old') }), 'main.tf': logGroup() })
  world.write({
    ...inFolder('old', ''),
    ...inFolder('new', `${logGroup()}import {\n  to = aws_cloudwatch_log_group.app\n  id = "app"\n}\n`),
    ...config({ regions: [US], workspace: '${region}', stacks: { old: { dir: 'old' }, new: { dir: 'new' } } }),
  })
  const imported = found(await cliPlan(world), 'destroy-imported')
  expect(imported).toMatchObject([{ location: `old/${US}`, addresses: ['aws_cloudwatch_log_group.app'] }])

  world.write({ 'old/main.tf': snippetOf(imported[0]) })
  const { findings, locations, planId } = await cliPlan(world)
  expect(locations).toMatchObject([{ counts: { forget: 1 } }, { counts: { import: 1 } }])
  expect(findings).toMatchObject([{ rule: 'forget' }])
  expectStatus(await world.cli(['apply', '--plan-id', planId]))
  expect(await logGroups(world, US)).toEqual({ app: 0 })
})

story('an update that drops a replica destroys data, and one that keeps it does not', async (world) => {
  const table = (name, regions) => `resource "aws_dynamodb_table" "${name}" {
  name         = "orders"
  billing_mode = "PAY_PER_REQUEST"
  hash_key     = "id"
  attribute {
    name = "id"
    type = "S"
  }
  ${regions.map((region) => `replica { region_name = "${region}" }`).join('\n')}
}\n`
  // The emulator has no replicas, so the state is written here, and the plan does not refresh.
  const attributes = {
    id: 'orders',
    name: 'orders',
    billing_mode: 'PAY_PER_REQUEST',
    hash_key: 'id',
    attribute: [{ name: 'id', type: 'S' }],
    replica: [{ region_name: EU }, { region_name: AP }],
  }
  const resources = ['dropping', 'keeping'].map((name) => ({
    mode: 'managed',
    type: 'aws_dynamodb_table',
    name,
    provider: 'provider["registry.terraform.io/hashicorp/aws"]',
    instances: [{ schema_version: 1, attributes }],
  }))
  world.write({
    ...awsRoot(5, { backend: '' }),
    'main.tf': table('dropping', [AP]) + table('keeping', [AP, EU]),
    'terraform.tfstate': JSON.stringify({ version: 4, resources }),
  })
  const script =
    'terraform init && terraform plan -refresh=false -out=tfplan && terraform show -json tfplan > plan.json'
  expectStatus(await world.exec('sh', ['-c', script], { TF_VAR_region: US }))
  expect(resultsOf(await world.cli(['check', 'plan.json', '--region', US, '--json'])).findings).toMatchObject([
    {
      rule: 'destroy-data',
      addresses: ['aws_dynamodb_table.dropping'],
      message: expect.stringContaining('1 replica in `eu-west-1`'),
    },
  ])
})

story('two regions collide on global objects, share a line that names one, and show no secret', async (world) => {
  const record = (name, body = '') => `resource "aws_route53_record" "${name}" {
  zone_id = "Z0123456789"
  name    = "${name}.example.test"
  type    = "A"
  ttl     = 60
  records = ["192.0.2.1"]
  ${body}
}\n`
  const policy = 'jsonencode({ Version = "2012-10-17", Statement = [] })'
  const colliding = {
    'aws_cloudwatch_dashboard.it': 'dashboard_name = "main"\n dashboard_body = "{}"',
    'aws_iam_account_alias.it': 'account_alias = "shop"',
    'aws_iam_account_password_policy.it': '',
    'aws_iam_role.it': `name = "worker-role"\n assume_role_policy = ${policy}`,
    'aws_iam_role_policy.it': `name = "inline"\n role = "existing"\n policy = ${policy}`,
    'aws_iam_service_linked_role.it': 'aws_service_name = "es.amazonaws.com"',
    'aws_s3_account_public_access_block.it': '',
  }
  const code = [
    ...Object.entries(colliding).map(([address, body]) => `resource "${address.replace('.', '" "')}" {\n${body}\n}\n`),
    record('www'),
    record('api', 'set_identifier = var.region\n latency_routing_policy { region = var.region }'),
    parameter('role', 'aws_iam_role.it.name'),
    logGroup('app', `kms_key_id = "arn:aws:kms:${US}:123456789012:key/1"\n tags = { home = "${US}a" }`),
    `resource "aws_ecs_task_definition" "app" {
  family = "app"
  container_definitions = jsonencode([{ name = "app", image = "app", environment = [{ name = "API_TOKEN", value = "PLANTED-in-json" }] }])
}
resource "aws_lambda_function" "app" {
  function_name = "app"
  role          = "arn:aws:iam::123456789012:role/existing"
  package_type  = "Image"
  image_uri     = "app"
  environment { variables = { DB_PASSWORD = "PLANTED-in-a-map" } }
}\n`,
  ]
  world.write({ ...awsRoot(6), 'main.tf': code.join(''), ...config({ regions: [US, EU] }) })
  const run = expectStatus(await world.cli(['plan', '--json']))
  const addresses = [...Object.keys(colliding), 'aws_route53_record.www'].sort()
  expect(resultsOf(run).findings).toMatchObject([
    { rule: 'global-collision', location: US, addresses },
    { rule: 'global-collision', location: EU, addresses },
    { rule: 'foreign-reference', location: EU, addresses: ['aws_cloudwatch_log_group.app'] },
  ])
  expect(run.stderr).toMatch(/name += "worker-role"/)
  expect(run.stderr).toMatch(/DB_PASSWORD"? += \(sensitive value\)/)
  expect(run.stdout + run.stderr).not.toContain('PLANTED')
})
