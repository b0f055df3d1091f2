// A Terraform provider, on plugin protocol 6, for a regional cloud that is kept in a folder.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http2'
import { messageOf } from '../../src/common/errors.js'
import { Account, type Launch } from './account.js'
import { conform, remembersRegion, schemas, typeOf } from './resources.js'
import { dynamicValue, type Message, Request, UNKNOWN, type Values, writeMessage } from './wire.js'

interface Provider {
  launch: Launch
  account?: Account
}

function accountOf({ account }: Provider): Account {
  if (!account) throw new Error('The provider is not configured')
  return account
}

function planChange(request: Request, provider: Provider): Message {
  const [prior, planned, config] = [request.values(2), request.values(3), request.values(4)]
  if (!planned) return [[1, dynamicValue(null)]]
  const defaultRegion = remembersRegion(provider.launch.major) ? accountOf(provider).region : UNKNOWN
  if ('region' in planned) planned.region = config?.region ?? prior?.region ?? defaultRegion
  planned.tags_all = planned.tags
  const forcing = prior
    ? [typeOf(request.text(1)).namedBy, 'region'].filter((name) => planned[name] !== prior[name])
    : []
  if (!prior || forcing.length > 0) Object.assign(planned, { id: UNKNOWN, arn: UNKNOWN })
  return [[1, dynamicValue(planned)], ...forcing.map((name): Message[number] => [2, [[1, [[1, name]]]]])]
}

async function applyChange(request: Request, provider: Provider): Promise<Message> {
  const [type, prior, planned] = [request.text(1), request.values(2), request.values(3)]
  const account = accountOf(provider)
  return [[1, dynamicValue(await (planned ? account.write(type, planned, !prior) : account.delete(type, prior ?? {})))]]
}

async function importObject(request: Request, provider: Provider): Promise<Message> {
  const type = request.text(1)
  return [
    [
      1,
      [
        [1, type],
        [2, dynamicValue(await accountOf(provider).read(type, { [typeOf(type).namedBy]: request.text(2) }))],
      ],
    ],
  ]
}

function configure(request: Request, provider: Provider): Message {
  provider.account = new Account(request.values(2) ?? {}, provider.launch)
  return []
}

/** Each method with the field that carries its diagnostics. All others get an empty answer. */
const METHODS: Record<string, [number, (request: Request, provider: Provider) => Message | Promise<Message>]> = {
  GetProviderSchema: [4, (_, { launch }) => schemas(launch.major)],
  ConfigureProvider: [1, configure],
  UpgradeResourceState: [
    2,
    (request, { launch }) => [
      [1, dynamicValue(conform(request.text(1), launch.major, JSON.parse(request.message(3).text(1)) as Values))],
    ],
  ],
  ReadResource: [
    2,
    async (request, provider) => [
      [1, dynamicValue(await accountOf(provider).read(request.text(1), request.values(2) ?? {}))],
    ],
  ],
  ReadDataSource: [
    2,
    (_, provider) => [[1, dynamicValue({ id: accountOf(provider).id, account_id: accountOf(provider).id })]],
  ],
  ImportResourceState: [2, importObject],
  PlanResourceChange: [4, planChange],
  ApplyResourceChange: [3, applyChange],
}

async function answer(provider: Provider, method: string, request: Request): Promise<Uint8Array> {
  const [diagnostics = 0, handle = () => []] = METHODS[method] ?? []
  try {
    return writeMessage(await handle(request, provider))
  } catch (error) {
    const unchanged: Message = method === 'ApplyResourceChange' ? [[1, request.bytes(2)]] : []
    return writeMessage([
      ...unchanged,
      [
        diagnostics,
        [
          [1, 1],
          [2, messageOf(error)],
        ],
      ],
    ])
  }
}

const GRPC_HEADER_BYTES = 5

/** Calls `stop` when Terraform says so, or is gone. `handshake` is the line that tells Terraform where to connect. */
export async function serveProvider(
  launch: Launch,
  stop: () => void,
): Promise<{ handshake: string; close: () => void }> {
  const provider: Provider = { launch }
  // Not under TMPDIR: a socket's path may have little more than 100 characters.
  const socket = `/tmp/simcloud-${randomUUID()}.sock`
  const server = createServer().on('stream', (stream, headers) => {
    const [, service, method = ''] = headers[':path']?.split('/') ?? []
    const chunks: Buffer[] = []
    const respond = (message: Uint8Array): void => {
      if (stream.destroyed) return
      const header = Buffer.alloc(GRPC_HEADER_BYTES)
      header.writeUInt32BE(message.length, 1)
      stream.respond({ ':status': 200, 'content-type': 'application/grpc' }, { waitForTrailers: true })
      stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': '0' }))
      stream.end(Buffer.concat([header, message]))
      if (method === 'Shutdown') stream.on('close', () => setImmediate(stop))
    }
    stream.on('error', () => undefined)
    stream.on('data', (chunk: Buffer) => chunks.push(chunk))
    stream.on('end', () => {
      if (service !== 'plugin.GRPCStdio')
        void answer(provider, method, new Request(Buffer.concat(chunks).subarray(GRPC_HEADER_BYTES))).then(respond)
    })
  })

  server.on('session', (session) => session.on('error', () => undefined).on('close', stop))
  await once(server.listen(socket), 'listening')
  return { handshake: `1|6|unix|${socket}|grpc|`, close: () => void server.close() }
}
