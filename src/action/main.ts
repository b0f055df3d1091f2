import { existsSync, realpathSync } from 'node:fs'
import path from 'node:path'
import { getState, saveState } from '@actions/core'
import { DEFAULT_CONFIG } from '../config/load.js'
import { regionCodes } from '../config/values.js'
import {
  abortOnSignals,
  finishKilledRun,
  isFolder,
  type Outcome,
  provideTool,
  safeMessage,
  Scratch,
} from '../engine/index.js'
import { Api } from '../github/api.js'
import { readEvent, type RunEvent } from '../github/event.js'
import { getPullRequest } from '../github/pull-requests.js'
import { isWorkflowFile, readWorkflows } from '../github/workflows.js'
import { progressText, withProgress } from '../rollout/progress.js'
import { openCheckout } from './git.js'
import { type Inputs, jobEnvironment, readInputs } from './inputs.js'
import { reportEarlyFailure } from './publish/early-failure.js'
import { tellMergedPullRequests } from './publish/merged-pull-requests.js'
import { perform } from './perform.js'
import { answer, answerTo, presentOutcome } from './publish/present.js'
import { ProgressComment } from './publish/progress-comment.js'
import { type Request, requestOf } from './request.js'
import { fail, runnerLog, runnerOidc, setOutputs } from './runner.js'
import { bestEffort, DEFAULT_KEY, type WorkflowStep } from './workflow-step.js'

/** The action's main step, and its post step. */
export async function run(): Promise<void> {
  const isPost = getState('started') !== ''
  try {
    await (isPost ? post() : main())
  } catch (error) {
    const message = safeMessage({ env: process.env, secrets: [] }, error)
    fail(message)
    if (!isPost) await reportEarlyFailure(message)
  }
}

async function main(): Promise<void> {
  saveState('started', 'true')
  const [inputs, event] = [readInputs(), readEvent(process.env)]
  const request = requestOf(inputs, event)
  // These hold until a command sets them, so that later steps can always parse the outputs.
  setOutputs({ applied: [], ...(inputs.command === 'matrix' && { matrix: JSON.stringify({ include: [] }), count: 0 }) })
  if (!request) return runnerLog.info('This event holds no command for this step.')

  const scratch = Scratch.inside(event.tempDir)
  // `bin/post.ts` reads this too.
  saveState('scratch', scratch.dir)
  try {
    await perform(await stepOf(inputs, event, request, scratch))
  } finally {
    scratch.remove()
  }
}

/** The scratch folder is still there only if the main step was killed. */
async function post(): Promise<void> {
  const dir = getState('scratch')
  if (!dir || !existsSync(dir)) return
  const [inputs, event, scratch] = [readInputs(), readEvent(process.env), new Scratch(dir)]
  try {
    const step = await stepOf(inputs, event, { verb: 'apply', selectors: [] }, scratch)
    const killed = await finishKilledRun(step.runtime)
    if (!killed) return
    const { reviewed, pullRequest, progress } = killed
    const record = withProgress(reviewed, progress)
    const pull = pullRequest === undefined ? undefined : await bestEffort(step, getPullRequest(step.api, pullRequest))
    const published = pull && (await new ProgressComment(step, pull, reviewed).finish(progress))
    const failure = progressText(progress)
    const outcome: Outcome = { record, results: record.entries, route: 'none', progress, failure, ...published }
    if (pullRequest === undefined) await tellMergedPullRequests(step, outcome)
    presentOutcome(step, outcome)
    if (outcome.failure) runnerLog.warn(outcome.failure)
    await answer(step, answerTo(step, outcome))
  } finally {
    scratch.remove()
  }
}

async function stepOf(inputs: Inputs, event: RunEvent, request: Request, scratch: Scratch): Promise<WorkflowStep> {
  const workspace = realpathSync(event.workspace)
  const workingDirectory = path.resolve(workspace, inputs.workingDirectory)
  const env = jobEnvironment(process.env, inputs.token)
  // A pull request may add the working directory, which then appears only after its checkout.
  const folder = isFolder(workingDirectory) ? workingDirectory : workspace
  const git = await openCheckout(folder, { serverUrl: event.serverUrl, token: inputs.token, env, scratch })
  const api = new Api(inputs.token, { owner: event.owner, repo: event.repo })
  const configPath = path.relative(workspace, path.resolve(workingDirectory, inputs.config ?? DEFAULT_CONFIG))
  return {
    inputs,
    event,
    request,
    api,
    workflows: await readWorkflows(git, event.sha),
    key: inputs.name ?? (configPath.replace(/\.(ya?ml|json)$/, '').replace(/(^|\/)tf-regions$/, '') || DEFAULT_KEY),
    runtime: {
      source: {
        workingDirectory,
        config: inputs.config,
        regions: inputs.regions,
        defaultWorkspace: inputs.defaultWorkspace,
        signIn: inputs.signIn,
      },
      toolName: inputs.tool,
      concurrency: inputs.concurrency,
      policy: request.verb === 'drift' ? undefined : inputs.policy,
      execOptions: execOptionsOf(inputs),
      env,
      git,
      scratch,
      log: runnerLog,
      signal: abortOnSignals(() =>
        runnerLog.warn('Cancelled. Nothing new starts, and Terraform is left to save its state.'),
      ),
      findTool: (wishes) => provideTool(inputs, wishes, env, runnerLog),
      secrets: [inputs.token],
      runner: event.runner,
      oidc: runnerOidc(event.isForkRun),
      touchesAll: isWorkflowFile,
      unlockCommand: '/terraform unlock',
    },
  }
}

/** The options with which `tf-regions exec`, run at the top of the repository, finds this step's config. */
function execOptionsOf({ workingDirectory, config, regions, defaultWorkspace, tool }: Inputs): string[] {
  const options = {
    'working-directory': workingDirectory !== '.' && workingDirectory,
    config: config !== DEFAULT_CONFIG && config,
    regions: regions && regionCodes([regions]).join(','),
    'default-workspace': defaultWorkspace,
    tool: tool !== 'terraform' && tool,
  }
  return Object.entries(options).flatMap(([flag, value]) => (value ? [`--${flag}`, value] : []))
}
