import { type ChildProcess, spawn } from 'node:child_process'
import { setTimeout as sleep } from 'node:timers/promises'

export interface Finished {
  status: number | null
  stdout: string
  stderr: string
}

export interface Started {
  child: ChildProcess
  finished: Promise<Finished>
}

export function start(
  command: string,
  args: string[],
  options: { cwd: string; env: NodeJS.ProcessEnv; input?: string },
): Started {
  const child = spawn(command, args, options)
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text: string) => (output[name] += text))
  child.stdin.end(options.input)
  const finished = new Promise<Finished>((resolve, reject) =>
    child.on('error', reject).on('close', (status) => resolve({ status, ...output })),
  )
  return { child, finished }
}

export async function until(isTrue: () => boolean): Promise<void> {
  const deadline = Date.now() + 120_000
  while (!isTrue()) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${isTrue.toString()}`)
    await sleep(25)
  }
}
