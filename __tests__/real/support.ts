import { it } from '@jest/globals'
import { Moto, STATE_BUCKET } from '../../sandbox/real/moto.js'
import { AWS_VERSIONS } from '../../sandbox/real/programs.js'
import { World } from '../../sandbox/world.js'
import { expectStatus, resultsOf, US } from '../runs.js'

export * from '../runs.js'

export type RealWorld = World<Moto>

/** Stories run side by side, each in a world and with an emulator of its own. */
export function story(name: string, tell: (world: RealWorld) => Promise<void>) {
  it.concurrent(name, async () => {
    const world = await World.around((dir) => Moto.start(dir))
    try {
      await tell(world)
    } finally {
      world.close()
    }
  })
}

export const s3Backend = (key = 'app.tfstate') => `backend "s3" {
    bucket       = "${STATE_BUCKET}"
    key          = "${key}"
    region       = "${US}"
    use_lockfile = true
  }`

/** A root module's first lines and its lock file, for the real provider. */
export function awsRoot(major: 5 | 6, { backend = s3Backend(), provider = 'region = var.region' } = {}) {
  const version = AWS_VERSIONS[major]
  return {
    'root.tf': `terraform {
  required_providers {
    aws = { source = "hashicorp/aws", version = "${version}" }
  }
  ${backend}
}
variable "region" {}
provider "aws" {
  ${provider}
}
`,
    '.terraform.lock.hcl': `provider "registry.terraform.io/hashicorp/aws" {\n  version     = "${version}"\n  constraints = "${version}"\n}\n`,
  }
}

/** The quickest regional object with an ARN. */
export const logGroup = (name = 'app', body = '') =>
  `resource "aws_cloudwatch_log_group" "${name}" {\n  name = "${name}"\n  ${body}\n}\n`

/** The region's log groups, each with the days that it keeps its logs. */
export async function logGroups(world: RealWorld, region: string, account = undefined) {
  const { logGroups } = await world.cloud.call('logs', 'DescribeLogGroups', { region, account })
  return Object.fromEntries(logGroups.map(({ logGroupName, retentionInDays }) => [logGroupName, retentionInDays ?? 0]))
}

export async function cliPlan(world: RealWorld, args = [], env = {}) {
  return resultsOf(expectStatus(await world.cli(['plan', '--json', ...args], env)))
}

/** Plans and applies at the desk, accepting whatever is flagged. Returns the plan's results. */
export async function cliApply(world: RealWorld, args = [], env = {}) {
  const results = await cliPlan(world, args, env)
  expectStatus(await world.cli(['apply', '--plan-id', results.planId, '--accept-risks', results.planId, ...args], env))
  return results
}

/** Puts the files on main and on the desk, and applies them with plain Terraform, which takes a third of the time. */
export async function deployedByHand(world: RealWorld, files, { region = US, workspace = region, env = {} } = {}) {
  world.repo.commitToMain(files)
  world.write(files)
  const variables = { TF_VAR_region: region, TF_DATA_DIR: `${world.dir}/by-hand`, ...env }
  expectStatus(await world.exec('terraform', ['init', '-reconfigure'], variables))
  expectStatus(await world.exec('terraform', ['apply', '-auto-approve'], { ...variables, TF_WORKSPACE: workspace }))
}
