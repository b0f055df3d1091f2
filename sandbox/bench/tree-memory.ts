import { readdirSync, readFileSync } from 'node:fs'

/** Reading a large process's pages takes CPU from what is measured. */
const SAMPLE_EVERY_MS = 1000

function readProc(file: string): string {
  try {
    return readFileSync(`/proc/${file}`, 'utf8')
  } catch {
    return ''
  }
}

/** Proportional sizes, so that the pages of a provider that eight processes share count once. Linux only. */
function megabytesBelow(root: number, except: Set<number>): number {
  const parents = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => ({ pid: Number(pid), parent: Number(/\) \S (\d+)/.exec(readProc(`${pid}/stat`))?.[1]) }))
  const tree = [root]
  for (const pid of tree)
    tree.push(...parents.filter((it) => it.parent === pid && !except.has(it.pid)).map((it) => it.pid))
  const sizes = tree.slice(1).map((pid) => Number(/^Pss:\s+(\d+)/m.exec(readProc(`${pid}/smaps_rollup`))?.[1] ?? 0))
  return sizes.reduce((total, size) => total + size, 0) / 1024
}

/** The peak of all processes that `work` starts. Those that run already, such as an emulator, do not count. */
export async function withTreeMemory<Value>(work: () => Promise<Value>): Promise<[Value, number]> {
  const running = new Set(readdirSync('/proc').map(Number))
  let peak = 0
  const timer = setInterval(() => (peak = Math.max(peak, megabytesBelow(process.pid, running))), SAMPLE_EVERY_MS)
  try {
    return [await work(), peak]
  } finally {
    clearInterval(timer)
  }
}
