import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { connect, createServer, type IncomingHttpHeaders, type ServerHttp2Stream } from 'node:http2'
import net from 'node:net'
import path from 'node:path'
import { createInterface } from 'node:readline'
import { buffer } from 'node:stream/consumers'

/** What Terraform sends to every plugin, so that one knows that no person has started it. */
const HANDSHAKE = {
  TF_PLUGIN_MAGIC_COOKIE: 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2',
  PLUGIN_PROTOCOL_VERSIONS: '5',
}
const METHODS = ['/tfplugin5.Provider/GetSchema', '/tfplugin5.Provider/GetResourceIdentitySchemas']
const GRPC = { 'content-type': 'application/grpc' }
const STATUS = { ok: '0', unimplemented: '12', unavailable: '14' }
const EMPTY_MESSAGE = Buffer.alloc(5)
const LONGEST_START_MS = 60_000

interface Answer {
  body: Buffer
  status: string
}

/**
 * Stands in for a provider where only its schema is needed. Starting and hashing a large provider is most of what
 * `show` costs. The real one is asked once, without any environment, and this can neither plan nor apply.
 */
export class SchemaServer {
  /** After a failure, commands start the provider themselves. */
  isBroken = false
  private answers?: Promise<Map<string, Answer>>

  private constructor(
    private readonly executable: string,
    private readonly socket: string,
  ) {}

  static async start(executable: string, socket: string): Promise<SchemaServer | undefined> {
    const schemas = new SchemaServer(executable, socket)
    const server = createServer({ maxSessionMemory: 256 })
      .on('session', (session) => session.on('error', () => undefined))
      .on('stream', (stream: ServerHttp2Stream, headers) => void schemas.answer(stream, headers))
    return once(server.listen(socket).unref(), 'listening').then(
      () => schemas,
      () => undefined,
    )
  }

  /** Its entry in `TF_REATTACH_PROVIDERS`. `Test` tells Terraform not to end the process. */
  get address(): object {
    const Addr = { Network: 'unix', String: this.socket }
    return { Protocol: 'grpc', ProtocolVersion: 5, Pid: process.pid, Test: true, Addr }
  }

  private async answer(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): Promise<void> {
    const method = String(headers[':path'])
    stream.on('error', () => undefined).resume()
    const answers = METHODS.includes(method) ? await (this.answers ??= this.record()) : undefined
    const { body, status } = answers?.get(method) ?? { status: answers ? STATUS.unavailable : STATUS.unimplemented }
    if (stream.destroyed) return
    stream.respond({ ':status': 200, ...GRPC }, { waitForTrailers: true })
    stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': status })).end(body)
  }

  private async record(): Promise<Map<string, Answer>> {
    const env = { ...HANDSHAKE, GOGC: '400', TF_LOG_SDK: 'off', TMPDIR: path.dirname(this.socket) }
    const provider = spawn(this.executable, { env, stdio: ['ignore', 'pipe', 'ignore'], timeout: LONGEST_START_MS })
    provider.on('error', () => undefined)
    const answers = new Map<string, Answer>()
    try {
      for await (const line of createInterface(provider.stdout)) {
        const [, version, network, socket = ''] = line.split('|')
        if (version !== '5' || network !== 'unix') break
        for (const method of METHODS) answers.set(method, await ask(socket, method))
        break
      }
    } catch {
      answers.clear()
    }
    provider.kill('SIGKILL')
    return answers
  }
}

async function ask(socket: string, method: string): Promise<Answer> {
  const session = connect('http://localhost', { createConnection: () => net.connect(socket) })
  try {
    session.on('error', () => undefined)
    const request = session.request({ ':method': 'POST', ':path': method, te: 'trailers', ...GRPC })
    let status = STATUS.unavailable
    // An error comes without a body, and has its status among the first headers.
    const note = (headers: IncomingHttpHeaders): string => (status = String(headers['grpc-status'] ?? status))
    request.on('response', note).on('trailers', note).end(EMPTY_MESSAGE)
    return { body: await buffer(request), status }
  } finally {
    session.destroy()
  }
}
