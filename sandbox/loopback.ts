import { createServer, type IncomingHttpHeaders } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'

export interface Incoming {
  method: string
  url: URL
  headers: IncomingHttpHeaders
  body: string
}

/** A body that is neither text nor bytes is sent as JSON. */
export interface Reply {
  status?: number
  headers?: Record<string, string>
  body?: unknown
}

export interface Server {
  url: string
  close: () => void
}

export async function serve(handle: (request: Incoming) => Reply | Promise<Reply>): Promise<Server> {
  const server = createServer((request, response) => {
    const answer = async (): Promise<Reply> => {
      const url = new URL(request.url ?? '', `http://${request.headers.host}`)
      return handle({
        method: request.method ?? '',
        url,
        headers: request.headers,
        body: (await buffer(request)).toString(),
      })
    }
    const send = ({ status = 200, headers, body }: Reply): void => {
      const isRaw = typeof body === 'string' || Buffer.isBuffer(body)
      response.writeHead(status, {
        ...(!isRaw && body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      })
      response.end(isRaw ? body : JSON.stringify(body))
    }
    answer().then(send, (error: unknown) => send({ status: 400, body: { message: String(error) } }))
  })
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  }
}
