import { readFileSync } from 'node:fs'
import path from 'node:path'
import { writeFiles } from '../files.js'
import type { World } from '../world.js'

export interface Sample {
  seconds: number
  /** A peak: of the whole process tree, or from `measure` of the Node process alone, which is zero for a script. */
  megabytes: number
}

export interface Row {
  name: string
  ours: Sample
  rival: Sample
  /** The median of each round's own ratio. */
  ratio: number
  target: string
  isMet: boolean
}

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3)

type Run = (env: Record<string, string>) => Promise<{ status: number | null; stderr?: string; log?: string }>

/** `run` gets the variables that make a Node process report its peak memory. */
export async function measure(world: World, run: Run, expectedStatus = 0): Promise<Sample> {
  const [probe, peaks] = [path.join(world.dir, 'probe.cjs'), path.join(world.dir, 'peaks')]
  writeFiles(world.dir, {
    peaks: '',
    // Taken out of the environment at once, so that providers are neither measured nor slowed.
    'probe.cjs': `delete process.env.NODE_OPTIONS
      process.on('exit', () => require('fs').appendFileSync(${JSON.stringify(peaks)}, process.resourceUsage().maxRSS + ' '))`,
  })
  const started = performance.now()
  const { status, stderr, log } = await run({ NODE_OPTIONS: `--require ${probe}` })
  const seconds = (performance.now() - started) / 1000
  if (status !== expectedStatus) throw new Error(`A measured run ended with status ${status}:\n${stderr ?? log}`)
  return { seconds, megabytes: Math.max(...readFileSync(peaks, 'utf8').split(' ').map(Number)) / 1024 }
}

function median(numbers: number[]): number {
  return numbers.toSorted((left, right) => left - right)[Math.floor(numbers.length / 2)] ?? NaN
}

/** Runs the contenders in turn, round after round, so that a slow minute hits them all. */
export async function inTurn<Name extends string>(
  contenders: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Sample[]>> {
  const names = Object.keys(contenders) as Name[]
  const samples = Object.fromEntries(names.map((name): [Name, Sample[]] => [name, []])) as Record<Name, Sample[]>
  for (let round = 0; round < ROUNDS; round++) for (const name of names) samples[name].push(await contenders[name]())
  return samples
}

export function compare(
  name: string,
  ours: Sample[],
  rival: Sample[],
  target: string,
  meets: (row: Omit<Row, 'isMet'>) => boolean,
): Row {
  const typical = (samples: Sample[]): Sample => ({
    seconds: median(samples.map(({ seconds }) => seconds)),
    megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
  })
  const ratio = median(ours.map(({ seconds }, round) => seconds / (rival[round]?.seconds ?? NaN)))
  const row = { name, ours: typical(ours), rival: typical(rival), ratio, target }
  return { ...row, isMet: meets(row) }
}
