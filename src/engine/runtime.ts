import { KNOWN_REGIONS } from '../clouds/index.js'
import type { Environment } from '../common/files.js'
import type { Log } from '../common/log.js'
import { shellWord } from '../common/words.js'
import type { ConfigSource } from '../config/load.js'
import type { Git } from '../git/git.js'
import type { Location } from '../matrix/location.js'
import type { Runner } from '../risks/rules/beyond-plan/local-state.js'
import { Secrets } from '../secrets/secrets.js'
import { addNamedSecrets } from '../secrets/settings.js'
import { ownCredentialsFlag } from '../sign-in/index.js'
import { keysIn } from '../sign-in/keys.js'
import type { Claims } from '../sign-in/method.js'
import type { ToolName } from '../source/reader.js'
import type { Scratch } from '../terraform/process/scratch.js'
import type { Tool } from '../terraform/tool/tool.js'
import type { VersionWishes } from '../terraform/tool/versions.js'

/** What a command gets from whoever runs it: the action or the CLI. */
export interface Runtime {
  source: ConfigSource
  toolName: ToolName
  concurrency?: number
  /** The shell command that judges each plan with changes. */
  policy?: string
  /** The options with which `tf-regions exec` finds this same matrix. */
  execOptions: string[]
  /** Without the GitHub token. */
  env: Environment
  log: Log
  signal: AbortSignal
  scratch: Scratch
  git?: Git
  findTool: (wishes: VersionWishes) => Promise<Tool>
  /** Secrets that the host holds, such as its token. */
  secrets: string[]
  /** Absent outside Actions. */
  runner?: Runner
  /** Absent outside Actions. */
  oidc?: Oidc
  /** Whether a change to this file of the host's can touch every location. */
  touchesAll?: (file: string) => boolean
  /** What asks the host to open a lock, up to the location's id. */
  unlockCommand?: string
}

/** Where a sign-in gets its tokens. */
export interface Oidc {
  requestToken: (audience: string) => Promise<string>
  /** Of the latest token. */
  claims?: Claims
  /** What to tell a run that can have neither a token nor a secret, whatever its workflow asks for. */
  untrustedRun?: string
}

export function rootOf(runtime: Runtime): string {
  return runtime.git?.root ?? runtime.source.workingDirectory
}

/** What a person types to run the tool on one location, up to the tool's own arguments. */
export function execCommand({ execOptions, source }: Runtime, { id, signIn }: Pick<Location, 'id' | 'signIn'>): string {
  const flag = source.ownCredentials === 'all' ? '--own-credentials' : signIn && ownCredentialsFlag(keysIn(signIn.plan))
  const options = [...execOptions, '--locations', id, ...(flag ? [flag] : [])]
  return `tf-regions exec ${options.map(shellWord).join(' ')} --`
}

/** The secrets of the job itself. `ownWords` are public, whatever holds them. */
export function ambientSecrets(runtime: Pick<Runtime, 'env' | 'secrets'>, ownWords: (string | undefined)[]): Secrets {
  const secrets = new Secrets([...ownWords.filter((word) => word !== undefined), ...KNOWN_REGIONS])
  secrets.add(runtime.secrets)
  addNamedSecrets(secrets, runtime.env)
  return secrets
}
