import { randomUUID } from 'node:crypto'
import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { textAt } from '../../src/common/json.js'
import { conform, typeOf } from './resources.js'
import type { Values } from './wire.js'

/** One start of the provider by Terraform. */
export interface Launch {
  major: number
  env: Record<string, string | undefined>
  /** Ends the calls that are still waiting, as the end of a process would. */
  signal?: AbortSignal
}

/** The cloud as one configured provider reaches it. Objects are files: `ACCOUNT/REGION/TYPE.NAME.json`. */
export class Account {
  readonly id: string
  readonly region: string
  private readonly role?: string
  private readonly dir: string

  constructor(
    settings: Values,
    private readonly launch: Launch,
  ) {
    const { env } = launch
    this.dir = env.SIMCLOUD_DIR ?? ''
    // As in the AWS SDK, keys in the environment beat a web identity.
    const webIdentity =
      env.AWS_ACCESS_KEY_ID || !existsSync(env.AWS_WEB_IDENTITY_TOKEN_FILE ?? '') ? undefined : env.AWS_ROLE_ARN
    this.role = textAt(settings, 'assume_role', 0, 'role_arn') ?? webIdentity
    this.id = textAt(settings, 'account') ?? this.role?.split(':')[4] ?? env.SIMCLOUD_ACCOUNT ?? '111111111111'
    this.region = textAt(settings, 'region') ?? env.AWS_REGION ?? env.AWS_DEFAULT_REGION ?? ''
    if (!this.dir) throw new Error('SIMCLOUD_DIR is not set')
    if (!this.region) throw new Error('No region: set it in the provider block or in AWS_REGION')
  }

  async read(type: string, values: Values): Promise<Values | null> {
    await this.call('read', type, values)
    const file = this.fileOf(type, values)
    if (!existsSync(file)) return null
    return conform(type, this.launch.major, {
      ...(JSON.parse(readFileSync(file, 'utf8')) as Values),
      region: this.regionOf(type, values),
    })
  }

  async write(type: string, planned: Values, isNew: boolean): Promise<Values> {
    const { arn, id = 'NAME', namedBy } = typeOf(type)
    const values = isNew && namedBy === 'id' ? { ...planned, id: randomUUID() } : planned
    await this.call(isNew ? 'create' : 'update', type, values)
    const [region, file] = [this.regionOf(type, values), this.fileOf(type, values)]
    const own: Record<string, string> = { REGION: region, ACCOUNT: this.id, NAME: nameOf(type, values) }
    const filled = (pattern: string): string => pattern.replace(/[A-Z]+/g, (part) => own[part] ?? part)
    const stored = conform(type, this.launch.major, {
      ...values,
      region,
      id: filled(id),
      arn: `arn:aws:${filled(arn)}`,
    })
    mkdirSync(path.dirname(file), { recursive: true })
    writeFileSync(file, JSON.stringify(stored))
    return stored
  }

  async delete(type: string, values: Values): Promise<null> {
    await this.call('delete', type, values)
    rmSync(this.fileOf(type, values), { force: true })
    return null
  }

  private regionOf(type: string, values: Values): string {
    return typeOf(type).isGlobal ? 'global' : (textAt(values, 'region') ?? this.region)
  }

  private fileOf(type: string, values: Values): string {
    return path.join(
      this.dir,
      this.id,
      this.regionOf(type, values),
      `${type}.${encodeURIComponent(nameOf(type, values))}.json`,
    )
  }

  /** Latency, faults and the log of writes. A fault is a file named after it and a region, or an object. */
  private async call(verb: string, type: string, values: Values): Promise<void> {
    const [region, name] = [this.regionOf(type, values), nameOf(type, values)]
    const has = (fault: string): boolean =>
      [region, `${region}.${name}`].some((target) => existsSync(path.join(this.dir, `${fault}.${target}`)))
    const { env, signal } = this.launch
    await sleep(Number(env[verb === 'read' ? 'SIMCLOUD_READ_MS' : 'SIMCLOUD_WRITE_MS'] ?? 0), undefined, { signal })
    if (has('down')) throw new Error(`ServiceUnavailable: ${region} is down`)
    if (verb === 'read') return
    if (has('hold')) writeFileSync(path.join(this.dir, `held.${region}`), '')
    while (has('hold')) await sleep(50, undefined, { signal })
    // Real services quote the request in their errors, secrets and all.
    if (has('readonly'))
      throw new Error(`AccessDenied: ${region} is read-only, so it refused ${JSON.stringify(values.secret ?? name)}`)
    if (verb === 'create' && existsSync(this.fileOf(type, values))) throw new Error(`EntityAlreadyExists: ${name}`)
    appendFileSync(
      path.join(this.dir, 'calls.jsonl'),
      `${JSON.stringify({ verb, account: this.id, region, type, name, role: this.role })}\n`,
    )
  }
}

function nameOf(type: string, values: Values): string {
  return textAt(values, typeOf(type).namedBy) ?? 'unnamed'
}
