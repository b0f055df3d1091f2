import { cpSync, existsSync, mkdirSync } from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { PROJECT, writeFiles } from '../files.js'
import type { Trigger } from '../github/events.js'
import { REPOSITORY } from '../github/model.js'
import type { GitHub } from '../github/server.js'
import { start } from '../process.js'
import type { AnyCloud, World } from '../world.js'
import { readLog, type WorkflowLog } from './act-log.js'
import { actionsOf, permissionsByJob, withoutQueue } from './act-workflow.js'
import { binOf } from './programs.js'

const OWN_ACTION = 'OWNER/tf-regions@v1'
const PLACEHOLDER_TOKEN = 'the-token-of-no-job'
const STAND_INS = path.join(PROJECT, 'sandbox/real/stand-ins')

/** Jobs run on this machine, with no Docker, no download and no server of act's own. */
const OFFLINE = [
  '--platform=ubuntu-latest=-self-hosted',
  '--container-daemon-socket=-',
  '--action-offline-mode',
  '--no-cache-server',
]

export interface WorkflowRun extends WorkflowLog {
  /** 0 unless a job failed. */
  status: number | null
}

/**
 * Runs a workflow under act, against the world's GitHub and cloud. Every step gets `env`.
 * act looks only at the event's name under `on`, and ignores `concurrency` and `environment`.
 */
export async function runWorkflow(
  world: World<AnyCloud>,
  text: string,
  { name, sha, ref, actor, payload }: Trigger,
  env: Record<string, string> = {},
): Promise<WorkflowRun> {
  const runId = world.repo.startRun()
  const dir = path.join(world.dir, `run-${runId}`)
  const repository = { full_name: REPOSITORY, default_branch: 'main' }
  writeFiles(dir, { 'workflow.yml': withoutQueue(text), 'event.json': JSON.stringify({ ...payload, repository }) })
  mkdirSync(path.join(dir, 'artifacts'))

  const { url } = world.github.server
  const variables = {
    GITHUB_REPOSITORY: REPOSITORY,
    GITHUB_RUN_ID: String(runId),
    GITHUB_REF: ref,
    // act's name for what becomes GITHUB_SHA.
    SHA_REF: sha,
    GITHUB_SERVER_URL: url,
    GITHUB_API_URL: url,
    GITHUB_GRAPHQL_URL: `${url}/graphql`,
    ...accessByJob(world.github, text),
    STAND_IN_REMOTE: world.repo.remote.url,
    STAND_IN_ARTIFACTS: path.join(dir, 'artifacts'),
    ...env,
  }
  const args = [
    name,
    ...OFFLINE,
    '--json',
    '--workflows=workflow.yml',
    '--eventpath=event.json',
    `--actor=${actor.login}`,
    `--secret=GITHUB_TOKEN=${PLACEHOLDER_TOKEN}`,
    `--action-cache-path=${path.join(dir, 'jobs')}`,
    // Otherwise act copies its own folder in place of a checkout.
    '--no-skip-checkout',
    ...actionsOf(text).map((action) => `--local-repository=${action}=${folderOf(action, world.dir)}`),
    ...Object.entries(variables).map(([variable, value]) => `--env=${variable}=${value}`),
  ]
  const options = { cwd: dir, env: { ...world.env, ACT_DISABLE_VERSION_CHECK: '1' } }
  const { status, stdout, stderr } = await start(path.join(binOf('runner'), 'act'), args, options).finished
  return { status, ...readLog(`${stdout}\n${stderr}`) }
}

/** The variables by which `job-access.js` gives each job the permissions that it declares. */
function accessByJob(github: GitHub, text: string): Record<string, string> {
  const jobs = Object.entries(permissionsByJob(text)).map(([job, permissions]): [string, object] => [
    job,
    { token: github.issueToken(permissions), variables: github.oidcEnv(permissions) },
  ])
  return {
    NODE_OPTIONS: `--import=${pathToFileURL(path.join(STAND_INS, 'job-access.js')).href}`,
    STAND_IN_ACCESS: JSON.stringify({ placeholder: PLACEHOLDER_TOKEN, jobs: Object.fromEntries(jobs) }),
  }
}

function folderOf(action: string, worldDir: string): string {
  if (action === OWN_ACTION) return release(path.join(worldDir, 'release'))
  const standIn = path.join(STAND_INS, action.replace(/^actions\/|@.*$/g, ''))
  if (!existsSync(standIn)) throw new Error(`${action} has no stand-in in ${STAND_INS}`)
  return standIn
}

/** act copies an action's folder whole for each job, so this one holds only what a runner needs. */
function release(folder: string): string {
  if (existsSync(folder)) return folder
  for (const part of ['action.yml', 'dist/action', 'dist/post'])
    cpSync(path.join(PROJECT, part), path.join(folder, part), { recursive: true })
  return folder
}
