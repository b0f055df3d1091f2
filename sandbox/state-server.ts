import { type Incoming, type Reply, serve, type Server } from './loopback.js'

/** Terraform's `http` backend, with locks. A state is named by its path. */
export class StateServer {
  readonly states = new Map<string, string>()
  readonly locks = new Map<string, string>()
  refusesWrites = false
  server!: Server

  static async start(): Promise<StateServer> {
    const backend = new StateServer()
    backend.server = await serve((request) => backend.handle(request))
    return backend
  }

  /** The `backend-config` for a state named `key`. */
  settings(key: string): Record<string, string | number> {
    const address = `${this.server.url}/${key}`
    return { address, lock_address: address, unlock_address: address, retry_max: 0 }
  }

  private handle({ method, url, body }: Incoming): Reply {
    const key = url.pathname.slice(1)
    const [state, lock] = [this.states.get(key), this.locks.get(key)]
    if (method === 'GET') return state === undefined ? { status: 404 } : { body: state }
    if (method === 'LOCK' && lock !== undefined) return { status: 423, body: lock }
    if (method === 'POST' && this.refusesWrites) return { status: 403 }
    if (method === 'LOCK') this.locks.set(key, body)
    if (method === 'UNLOCK') this.locks.delete(key)
    if (method === 'POST') this.states.set(key, body)
    return {}
  }
}
