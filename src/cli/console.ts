import { createInterface } from 'node:readline/promises'
import type { Environment } from '../common/files.js'
import { inert, type Log } from '../common/log.js'
import { shorten } from '../common/words.js'
import { type Paint, painter } from '../report/terminal.js'

const CLEAR_LINE = '\r\u001b[K'
const TICK_MS = 1000

function isInteractive(stream: NodeJS.WriteStream, env: Environment): boolean {
  return stream.isTTY === true && env.TERM !== 'dumb'
}

export function paintFor(stream: NodeJS.WriteStream, env: Environment): Paint {
  return painter(isInteractive(stream, env) && !env.NO_COLOR)
}

/** Progress on standard error: one live line on a terminal, plain lines elsewhere. */
export class ConsoleLog implements Log {
  private readonly paint: Paint
  private readonly isLive: boolean
  private current?: { line: string; since: number }
  private timer?: NodeJS.Timeout

  constructor(
    private readonly stream: NodeJS.WriteStream,
    env: Environment,
  ) {
    this.paint = paintFor(stream, env)
    this.isLive = isInteractive(stream, env) && !env.NO_COLOR
  }

  info(line: string): void {
    this.print(inert(line))
  }

  warn(line: string): void {
    this.print(`${this.paint('yellow', 'Warning:')} ${inert(line)}`)
  }

  error(line: string): void {
    this.stop()
    this.print(`${this.paint('red', 'Error:')} ${inert(line)}`)
  }

  /** A terminal cannot fold, and the results follow on it anyway, so it gets the title alone. */
  section(title: string, body: string): void {
    const details = this.isLive || body === '' ? '' : `\n${inert(body).replace(/^(?=.)/gm, '  ')}`
    this.print(this.paint('bold', inert(title)) + details)
  }

  activity(line: string): void {
    if (!this.isLive) return this.info(line)
    this.current = { line: inert(line).replace(/\s+/g, ' '), since: Date.now() }
    this.timer ??= setInterval(() => this.redraw(), TICK_MS).unref()
    this.redraw()
  }

  /** Takes the live line away, before results or a question are printed. */
  stop(): void {
    if (this.current) this.stream.write(CLEAR_LINE)
    this.current = undefined
  }

  private print(text: string): void {
    this.stream.write(`${this.current ? CLEAR_LINE : ''}${text}\n`)
    this.redraw()
  }

  private redraw(): void {
    if (!this.current) return
    const seconds = Math.round((Date.now() - this.current.since) / 1000)
    this.stream.write(
      `${CLEAR_LINE}${shorten(this.current.line, Math.max(20, (this.stream.columns || 80) - 10))} (${seconds}s)`,
    )
  }
}

/** An empty answer when the user gives up with Ctrl-C or Ctrl-D. */
export async function ask(question: string): Promise<string> {
  const prompt = createInterface({ input: process.stdin, output: process.stderr })
  const closed = new Promise<string>((resolve) => prompt.once('close', () => resolve('')))
  try {
    return (await Promise.race([prompt.question(question).catch(() => ''), closed])).trim()
  } finally {
    prompt.close()
  }
}
