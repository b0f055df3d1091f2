// What the source and the environment show to be wrong with a set-up, without running anything.
import { existsSync } from 'node:fs'
import path from 'node:path'
import { UserError } from '../../common/errors.js'
import { groupBy, ids, unique } from '../../common/lists.js'
import { code, codeList } from '../../common/words.js'
import { missingFields } from '../../matrix/inspect/address.js'
import { environmentOf, type Inspection } from '../../matrix/inspect/inspect.js'
import type { Location } from '../../matrix/location.js'
import { localState } from '../../risks/rules/beyond-plan/local-state.js'
import { asksForOidc } from '../../sign-in/azure.js'
import { methodsOf, ownCredentialsFlag, SIGN_IN_METHODS } from '../../sign-in/index.js'
import { keysIn } from '../../sign-in/keys.js'
import { providerNames } from '../../source/footprint.js'
import { allBlocks } from '../../source/module.js'
import { LOCK_FILE } from '../../terraform/providers.js'
import { type Fleet, inspectionOf, isStateKnown } from './fleet.js'
import { rootOf, type Runtime } from '../runtime.js'

/** One line for each message, with the locations that it is about. */
export function byMessage(problems: { id: string; message: string }[]): string[] {
  return [...groupBy(problems, ({ message }) => message)].map(
    ([message, members]) => `${codeList(ids(members))}: ${message}`,
  )
}

/** Why a location's backend names no state. A generator may yet write what is missing. */
export function addressProblem(runtime: Runtime, inspection: Inspection): string | undefined {
  const { location, backend } = inspection
  if (location.generate) return undefined
  const absent = location.backendFiles.filter((file) => !existsSync(file))
  if (absent.length > 0)
    return `There is no backend file ${codeList(absent.map((file) => path.relative(rootOf(runtime), file)))}. Check \`backend-files\`.`
  const missing = missingFields(backend, environmentOf(location, runtime.env))
  if (missing.length === 0) return undefined
  return `The ${code(backend.type)} backend lacks ${codeList(missing)}, so it names no state. Add that to the block, to \`backend-files\` or to \`backend-config\`.`
}

/** For locations whose plan failed, and so never came to the checks that follow a plan. */
export async function setupProblems(runtime: Runtime, fleet: Fleet, failed: string[]): Promise<string[]> {
  const problems = []
  for (const inspection of failed.map((id) => inspectionOf(fleet, id)).filter(isStateKnown)) {
    const { location, backend, stateFile } = inspection
    const env = environmentOf(location, runtime.env)
    const lockFile = path.join(location.dir, LOCK_FILE)
    const messages = [
      ...credentialProblems(runtime, inspection),
      addressProblem(runtime, inspection),
      backend.type === 's3' &&
        !(backend.settings.region || env.AWS_REGION || env.AWS_DEFAULT_REGION || location.generate) &&
        "The `s3` backend needs the bucket's `region`.",
      localState(location.id, stateFile, rootOf(runtime), runtime.runner).length > 0 &&
        'The state is a local file, which this job will lose. Add a remote `backend` block.',
      providerNames(inspection.source.module).length > 0 &&
        !(existsSync(lockFile) && (!runtime.git || (await runtime.git.tracks(lockFile)))) &&
        `There is no committed lock file. Run \`${runtime.toolName} providers lock -platform=linux_amd64\` in the root's folder, and commit ${code(LOCK_FILE)}.`,
    ]
    problems.push(...messages.flatMap((message) => (message ? { id: location.id, message } : [])))
  }
  return byMessage(problems)
}

/** The CLI has no OIDC token. It uses a person's own credentials only when asked to. */
export function refuseSignInOutsideWorkflow({ oidc, source: { ownCredentials } }: Runtime, chosen: Location[]): void {
  if (oidc || ownCredentials === 'all') return
  const refused = chosen.filter(({ signIn }) =>
    keysIn(signIn?.plan).some((key) => key !== 'aws-role' || ownCredentials !== 'aws'),
  )
  if (refused.length === 0) return
  const keys = unique(refused.flatMap(({ signIn }) => keysIn(signIn?.plan)))
  throw new UserError(
    `${codeList(ids(refused))} must sign in with ${codeList(keys, keys.length)}. That works only in a workflow, through OIDC. To use your own credentials, select one account and add ${code(ownCredentialsFlag(keys))}.`,
  )
}

function credentialProblems(runtime: Runtime, inspection: Inspection): string[] {
  const { location, backend, source } = inspection
  const env = environmentOf(location, runtime.env)
  const signedIn = methodsOf(location.signIn?.plan)
  const tokenUsers = [...signedIn.flatMap(({ keys }) => keys.slice(-1)), ...(asksForOidc(env) ? ['ARM_USE_OIDC'] : [])]
  const hasOwnKeys = (providers: string[]): boolean =>
    allBlocks(source.module, 'provider').some(
      ({ labels: [name = ''], attributes }) =>
        providers.includes(name) && ['access_key', 'credentials', 'client_id'].some((key) => key in attributes),
    )
  // Any machine but a hosted runner may have an identity of its own.
  const unsigned = (runtime.runner === 'hosted' ? SIGN_IN_METHODS : []).filter(
    (method) =>
      (method.cloud.providers.some((name) => providerNames(source.module).includes(name)) ||
        backend.type === method.backend) &&
      !signedIn.includes(method) &&
      !hasOwnKeys(method.cloud.providers) &&
      !Object.keys(env).some((name) => method.otherSignIn.test(name) && env[name]),
  )
  const problems = [
    ...(runtime.oidc && !env.ACTIONS_ID_TOKEN_REQUEST_URL ? tokenUsers : []).map(
      (key) => `${code(key)} needs the permission \`id-token: write\`.`,
    ),
    ...unsigned.map(
      ({ name, keys }) =>
        `The job shows no sign-in to ${name}. Set the input${keys.length > 1 ? 's' : ''} ${codeList(keys)}, and give the job \`id-token: write\`.`,
    ),
  ]
  return problems.length > 0 && runtime.oidc?.untrustedRun ? [runtime.oidc.untrustedRun] : problems
}
