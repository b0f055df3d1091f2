// Node loads this before each action under act, which ignores `permissions` and has one token for all jobs.
// It puts the job's own token in the place of that one, and adds the job's OIDC variables.
import { env } from 'node:process'

const { placeholder, jobs } = JSON.parse(env.STAND_IN_ACCESS)
const { token, variables } = jobs[env.GITHUB_JOB] ?? {}
for (const name of Object.keys(env)) if (env[name] === placeholder) env[name] = token
Object.assign(env, variables)

// What the action starts must get only what the action passes on.
delete env.STAND_IN_ACCESS
delete env.NODE_OPTIONS
