import { readdirSync, readFileSync } from 'node:fs'
import path from 'node:path'
import type { Shard } from '../../src/results/shard.js'
import { writeFiles } from '../files.js'
import type { World } from '../world.js'
import { compare, inTurn, measure, type Row, type Sample } from './measure.js'

const REGION = 'us-east-1'
const REGIONS = [
  'us-east-1',
  'us-east-2',
  'us-west-1',
  'us-west-2',
  'eu-west-1',
  'eu-west-2',
  'eu-west-3',
  'eu-north-1',
  'sa-east-1',
  'ap-south-1',
]

/** Shaped as Terraform writes it: each object is in the prior state, the planned values and the changes. */
function planJson(count: number): string {
  const objects = Array.from({ length: count }, (_, index) => {
    const settings = Object.fromEntries(
      Array.from({ length: 20 }, (__, setting) => [`setting_${setting}`, `value ${setting} of queue ${index}`]),
    )
    const before = {
      id: `jobs-${index}`,
      arn: `arn:aws:sqs:${REGION}:111111111111:jobs-${index}`,
      name: `jobs-${index}`,
      description: 'before',
      tags: { team: 'platform' },
      ...settings,
    }
    return {
      named: { address: `aws_sqs_queue.jobs[${index}]`, mode: 'managed', type: 'aws_sqs_queue', name: 'jobs', index },
      before,
      after: { ...before, description: 'after' },
    }
  })
  const values = (side: 'before' | 'after'): object => ({
    root_module: {
      resources: objects.map((object) => ({ ...object.named, values: object[side], sensitive_values: { tags: {} } })),
    },
  })
  const marks = { after_unknown: {}, before_sensitive: { tags: {} }, after_sensitive: { tags: {} } }
  return JSON.stringify({
    format_version: '1.2',
    planned_values: values('after'),
    resource_changes: objects.map(({ named, before, after }) => ({
      ...named,
      change: { actions: ['update'], before, after, ...marks },
    })),
    prior_state: { values: values('before') },
  })
}

/** A Terraform that only hands over a finished plan, so that what is measured is tf-regions alone. */
function replaying(world: World, plan: string): { PATH: string } {
  const script = `#!/bin/sh\ncase $1 in\nversion) echo '{"terraform_version":"1.11.4"}';;\nplan) exit 2;;\nshow) cat "${world.dir}/plan.json";;\nesac\n`
  writeFiles(world.dir, { 'plan.json': plan, 'bin/terraform': script })
  return { PATH: `${world.dir}/bin:${process.env.PATH}` }
}

export async function largePlan(world: World): Promise<Row[]> {
  const plan = planJson(Math.ceil((1000 * 100e6) / planJson(1000).length))
  const [tool, file] = [replaying(world, plan), path.join(world.dir, 'plan.json')]
  world.write({ 'main.tf': 'resource "aws_sqs_queue" "jobs" {}\n' })
  const { whole, check, parse } = await inTurn({
    whole: () => measure(world, (env) => world.cli(['plan', '--regions', REGION, '--json'], { ...env, ...tool })),
    check: () => measure(world, (env) => world.cli(['check', file, '--region', REGION], env)),
    parse: () =>
      measure(world, (env) =>
        world.exec(process.execPath, ['-e', 'JSON.parse(fs.readFileSync(process.argv[1], "utf8"))', file], env),
      ),
  })
  const against = (command: string, samples: Sample[]): Row =>
    compare(
      `${command} on a ${Math.round(plan.length / 1e6)} MB plan, against \`JSON.parse\``,
      samples,
      parse,
      'at most 4, and twice the memory',
      (row) => row.ratio <= 4 && row.ours.megabytes <= 2 * row.rival.megabytes,
    )
  return [against('`plan`', whole), against('`check`', check)]
}

/** Returns the rows, and the GitHub requests of one plan run for 300 locations. */
export async function largeFleet(world: World): Promise<{ rows: Row[]; requests: number }> {
  const tool = replaying(world, planJson(50))
  const pullWith = (locations: number): ReturnType<World['repo']['openPull']> => {
    const accounts = Array.from({ length: locations / REGIONS.length }, (_, index) => `  account-${index}:\n`).join('')
    return world.repo.openPull({
      'main.tf': world.root(5),
      'tf-regions.yml': `regions: [${REGIONS.join(', ')}]\naccounts:\n${accounts}`,
    })
  }
  await measure(world, () => world.plan(pullWith(300), { env: tool }))
  const requests = world.github.requests.length

  const reporter = async (locations: number): Promise<() => Promise<Sample>> => {
    const [pull, dir] = [pullWith(locations), path.join(world.dir, `results-${locations}`)]
    await measure(world, () => world.plan(pull, { env: tool, inputs: { shard: 1, shards: 1, 'results-dir': dir } }))
    for (const name of readdirSync(dir))
      writeFiles(dir, { [name]: withDistinctPlans(readFileSync(path.join(dir, name), 'utf8')) })
    return () => {
      world.repo.comments.length = 0
      return measure(world, (env) => world.plan(pull, { env, inputs: { command: 'report', 'results-dir': dir } }))
    }
  }
  const { small, large } = await inTurn({ small: await reporter(300), large: await reporter(3000) })
  const row = compare(
    '`report` on 3,000 locations, against 300',
    large,
    small,
    'at most 12, and under 512 MB',
    ({ ratio, ours }) => ratio <= 12 && ours.megabytes < 512,
  )
  return { rows: [row], requests }
}

/** The hardest case for a report: no two locations share a plan. */
function withDistinctPlans(text: string): string {
  const shard = JSON.parse(text) as Shard
  const results = shard.results.map((result) => ({
    ...result,
    planKey: result.state.slice(0, 12),
    fingerprint: result.state.repeat(2),
    planText: result.planText?.replaceAll('after', result.state),
  }))
  return JSON.stringify({ ...shard, results })
}
