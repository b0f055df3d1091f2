import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { writeFiles } from '../files.js'
import type { Launcher } from './launchers.js'

export interface Call {
  verb: 'create' | 'update' | 'delete'
  account: string
  region: string
  type: string
  name: string
  role?: string
}

/** `down` fails every call, `readonly` the writes, and `hold` makes writes wait until it is lifted. */
export type Fault = 'down' | 'readonly' | 'hold'

/** A simulated cloud, which installs as `hashicorp/aws` 5.0.0 and 6.0.0 from a local mirror. */
export class Cloud {
  /** What points Terraform at it. */
  readonly env: Record<string, string>
  private readonly objectsDir: string

  constructor(
    dir: string,
    private readonly launcher: Launcher,
  ) {
    this.objectsDir = path.join(dir, 'objects')
    mkdirSync(this.objectsDir, { recursive: true })
    const platform = `${process.platform}_${process.arch === 'x64' ? 'amd64' : process.arch}`
    const launchers = ['registry.terraform.io', 'registry.opentofu.org'].flatMap((registry) =>
      [5, 6].map((major): [string, string] => [
        `mirror/${registry}/hashicorp/aws/${major}.0.0/${platform}/terraform-provider-aws_v${major}.0.0`,
        launcher.script(major),
      ]),
    )
    writeFiles(dir, {
      ...Object.fromEntries(launchers),
      terraformrc: `provider_installation {\n  filesystem_mirror {\n    path = "${dir}/mirror"\n  }\n}\n`,
    })
    this.env = {
      TF_CLI_CONFIG_FILE: path.join(dir, 'terraformrc'),
      SIMCLOUD_DIR: this.objectsDir,
      TF_DISABLE_PLUGIN_TLS: '1',
      CHECKPOINT_DISABLE: '1',
      AWS_EC2_METADATA_DISABLED: 'true',
    }
  }

  close(): void {
    this.launcher.close?.()
  }

  /** Every write, in order. */
  calls(): Call[] {
    const log = path.join(this.objectsDir, 'calls.jsonl')
    return (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []).map((line) => JSON.parse(line) as Call)
  }

  /** The writes since this was last asked, as `create us-east-1 jobs`. */
  takeWrites(): string[] {
    const writes = this.calls().map(({ verb, region, name }) => `${verb} ${region} ${name}`)
    rmSync(path.join(this.objectsDir, 'calls.jsonl'), { force: true })
    return writes
  }

  /** What exists, as `ACCOUNT/REGION/TYPE.NAME`. */
  objects(): string[] {
    const files = readdirSync(this.objectsDir, { recursive: true, encoding: 'utf8' })
    return files.flatMap((file) => (file.endsWith('.json') ? file.slice(0, -'.json'.length) : [])).sort()
  }

  /** Changes an object by hand, or deletes it. */
  tamper(object: string, change: object | null): void {
    const file = path.join(this.objectsDir, `${object}.json`)
    if (change) writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), ...change }))
    else rmSync(file)
  }

  /** `target` is a region, or `REGION.NAME` for one object. Returns the function that lifts the fault. */
  inject(fault: Fault, target: string): () => void {
    const file = path.join(this.objectsDir, `${fault}.${target}`)
    writeFileSync(file, '')
    return () => rmSync(file, { force: true })
  }

  /** Whether a write has reached a `hold` in the region. */
  isHolding(region: string): boolean {
    return existsSync(path.join(this.objectsDir, `held.${region}`))
  }
}
