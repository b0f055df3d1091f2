import { existsSync, readFileSync } from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { parse } from 'yaml'
import { PRECOMPILED, PROJECT, writeFiles } from './files.js'
import { start } from './process.js'

interface Manifest {
  inputs: Record<string, { default?: string }>
  outputs: Record<string, unknown>
  runs: { main: string; post: string }
}

/** What the runner sends to a cancelled step, each after its share of the time of grace. */
const CANCELLATION: [number, NodeJS.Signals][] = [
  [0, 'SIGINT'],
  [0.75, 'SIGTERM'],
  [0.25, 'SIGKILL'],
]
const GRACE_MS = 10_000

export interface Step {
  /** A folder for this job alone, with the checkout in `workspace`. */
  dir: string
  payload: object
  token: string
  inputs: Record<string, string | number>
  env: Record<string, string | undefined>
  node?: string
  /** Runs the main step from V8's code cache, and the post step only if that has left it something to do. */
  isQuick?: boolean
  /** The folder that holds `dist/`. */
  release?: string
  /** Cancels the job when it settles. */
  cancelWhen?: Promise<unknown>
  /** How long a cancelled step lives on, for a story in which it cannot end by itself. */
  graceMs?: number
  beforePost?: () => void
}

export interface StepResult {
  /** Of the main step. Null when it was killed. */
  status: number | null
  log: string
  summary: string
  outputs: Record<string, string>
  workspace: string
  tempDir: string
}

/** Runs the built action as GitHub's runner does: the main step, then the post step. */
export async function runAction(step: Step): Promise<StepResult> {
  const manifest = parse(readFileSync(path.join(PROJECT, 'action.yml'), 'utf8')) as Manifest
  const unknown = Object.keys(step.inputs).find((name) => !(name in manifest.inputs))
  if (unknown) throw new Error(`action.yml has no input ${unknown}`)
  const inputs = Object.entries(manifest.inputs).map(([name, input]): [string, string] => [
    `INPUT_${name.toUpperCase()}`,
    String(step.inputs[name] ?? input.default ?? '').replace('${{ github.token }}', step.token),
  ])

  const file = (name: string): string => path.join(step.dir, name)
  writeFiles(step.dir, { event: JSON.stringify(step.payload), output: '', state: '', summary: '', 'temp/.keep': '' })
  const env = {
    ...Object.fromEntries(inputs),
    GITHUB_ACTIONS: 'true',
    GITHUB_WORKSPACE: file('workspace'),
    GITHUB_EVENT_PATH: file('event'),
    GITHUB_OUTPUT: file('output'),
    GITHUB_STATE: file('state'),
    GITHUB_STEP_SUMMARY: file('summary'),
    RUNNER_TEMP: file('temp'),
    RUNNER_TOOL_CACHE: file('tools'),
    ...step.env,
  }
  const launch = (script: string, nodeArgs: string[] = [], extra: object = {}): ReturnType<typeof start> =>
    start(step.node ?? process.execPath, [...nodeArgs, path.join(step.release ?? PROJECT, script)], {
      cwd: file('workspace'),
      env: { ...env, ...extra },
    })

  const { child, finished } = launch(manifest.runs.main, step.isQuick ? [PRECOMPILED] : [])
  void step.cancelWhen?.then(async () => {
    for (const [share, signal] of CANCELLATION)
      child.kill(await sleep(share * (step.graceMs ?? GRACE_MS), signal, { ref: false }))
  })
  const main = await finished
  step.beforePost?.()
  const state = Object.entries(readCommandFile(file('state'))).map(([name, value]): [string, string] => [
    `STATE_${name}`,
    value,
  ])
  const isIdle = step.isQuick && !state.some(([, value]) => existsSync(value))
  const post = isIdle ? undefined : await launch(manifest.runs.post, [], Object.fromEntries(state)).finished

  const outputs = readCommandFile(file('output'))
  const undeclared = Object.keys(outputs).find((name) => !(name in manifest.outputs))
  if (undeclared) throw new Error(`action.yml has no output ${undeclared}`)
  const log = [main.stdout, main.stderr, post?.stdout, post?.stderr].join('')
  return {
    status: main.status,
    log,
    summary: readFileSync(file('summary'), 'utf8'),
    outputs,
    workspace: file('workspace'),
    tempDir: file('temp'),
  }
}

function readCommandFile(file: string): Record<string, string> {
  const entries = readFileSync(file, 'utf8').matchAll(/^(.+)<<(.+)\n([^]*?)\n\2$/gm)
  return Object.fromEntries([...entries].map(([, name = '', , value = '']) => [name, value]))
}
