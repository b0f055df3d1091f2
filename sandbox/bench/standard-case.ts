import { KNOWN_REGIONS } from '../../src/clouds/index.js'
import { World } from '../world.js'
import { compare, inTurn, measure, type Row, type Sample } from './measure.js'
import { rivalScripts } from './rivals.js'

const REGIONS = KNOWN_REGIONS.slice(0, 16)
const LATENCY = { SIMCLOUD_READ_MS: '1000', SIMCLOUD_WRITE_MS: '1000' }

const RIVALS = rivalScripts(REGIONS)

/** 16 locations of 20 resources, with one second of latency on each cloud call. */
export async function standardCase(world: World): Promise<Row[]> {
  let revision = 0
  const changeEverything = (): void =>
    world.write({
      'main.tf': `resource "aws_sqs_queue" "jobs" {\n  count = 20\n  name = "jobs-\${count.index}"\n  description = "revision ${++revision}"\n}\n`,
    })
  const fromColdStart = (run: Parameters<typeof measure>[1]): Promise<Sample> => {
    world.write({ '.terraform/.keep': '' })
    world.write({ '.terraform': null })
    return measure(world, run)
  }
  const ours = (...args: string[]): Promise<Sample> => fromColdStart((env) => world.cli(args, { ...env, ...LATENCY }))
  const rival = (name: keyof typeof RIVALS) => (): Promise<Sample> =>
    fromColdStart(() => world.exec('sh', ['-c', `(${RIVALS[name]}) >/dev/null`], LATENCY))
  const planId = async (): Promise<string> =>
    (JSON.parse((await world.cli(['plan', '--json'])).stdout) as { planId: string }).planId

  world.write({
    'root.tf': world.root(5),
    '.terraform.lock.hcl': World.lockFile(5),
    'tf-regions.yml': `regions: [${REGIONS.join(', ')}]\n`,
  })
  changeEverything()
  await world.cli(['apply', '--plan-id', await planId()])

  const unchanged = await inTurn({ ours: () => ours('plan'), xargs: rival('xargs') })
  changeEverything()
  const changing = await inTurn({ ours: () => ours('plan'), xargs: rival('xargs'), loop: rival('loop') })
  const applying = await inTurn({
    ours: async () => {
      changeEverything()
      return ours('apply', '--plan-id', await planId())
    },
    loop: () => {
      changeEverything()
      return rival('applyLoop')()
    },
  })
  return [
    compare(
      'Plan, all changing, against `xargs -P8`',
      changing.ours,
      changing.xargs,
      'at most 1.15',
      ({ ratio }) => ratio <= 1.15,
    ),
    compare(
      'Plan, all changing, against a loop',
      changing.ours,
      changing.loop,
      'at most 0.29 (3.4 times faster)',
      ({ ratio }) => ratio <= 1 / 3.4,
    ),
    compare(
      'Plan, nothing changing, against `xargs -P8`',
      unchanged.ours,
      unchanged.xargs,
      'at most 1.0',
      ({ ratio }) => ratio <= 1,
    ),
    compare(
      'Apply with verification, against a loop',
      applying.ours,
      applying.loop,
      'at most 1.0',
      ({ ratio }) => ratio <= 1,
    ),
  ]
}
