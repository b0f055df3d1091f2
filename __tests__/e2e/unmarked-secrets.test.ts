import { expect, it } from '@jest/globals'
import { decodeRecord } from '../../src/results/record-text.js'
import { config, data, deployed, expectStatus, plainProject, plainRoot, planned, US, world } from './support.js'

it('hides the secrets that nobody marked, shows the rest, and says so once', async () => {
  const code = `variable "adminPassword" {}\nvariable "team" {}\nvariable "login" {}\n${data(`{
    admin = var.adminPassword, team = var.team, login = var.login, name = "production-orders", SECRETS_ENV = "production"
    storage = "AccountName=logs;AccountKey=PLANTED-in-the-code==;"
  }`)}`
  const settings = {
    regions: [US],
    env: { TF_VAR_team: '${env.TEAM}', OWNER: 'checkout-team', SERVICE_LOGIN: '${env.LOGIN}' },
    vars: { login: '${env.LOGIN}' },
    generate: 'echo "$OWNER runs with --token PLANTED-in-a-hook"',
  }
  const env = { TF_VAR_adminPassword: 'PLANTED-in-a-variable', TEAM: 'checkout-team', LOGIN: 'PLANTED-from-the-job' }
  const { pull, run } = await planned(plainProject(settings, code), { env })
  const comment = world.shown(pull)
  expect(comment + run.log + run.summary).not.toContain('PLANTED')
  for (const shown of ['"checkout-team"', '"production-orders"', 'AccountName=logs;AccountKey=(sensitive value);'])
    expect(comment).toContain(shown)
  expect(run.log).toContain('checkout-team runs with --token (sensitive value)')
  expect(comment.match(/what-counts-as-a-secret/g)).toHaveLength(1)
})

it.each([
  ['a map', 'locals {\n  env = VALUES\n}'],
  ['a call', 'locals {\n  env = jsondecode(jsonencode(merge({}, VALUES)))\n}'],
  ['a default', 'variable "env" {\n  default = VALUES\n}\nlocals {\n  env = var.env\n}'],
])('hides a password from %s of the code in the error of a plan that fails', async (_, written) => {
  const values = '{ DB_PASSWORD = "PLANTED-in-the-code", SIZE = "large" }'
  const code = `${written.replace('VALUES', values)}\n${data('[for value in local.env : tonumber(value)]')}`
  world.write(plainProject({ regions: [US] }, code))
  const { stdout, stderr } = expectStatus(await world.cli(['plan']), 1)
  expect(stdout).toContain('cannot convert "large"')
  expect(stdout + stderr).not.toContain('PLANTED')
})

it('shows that a doubtful secret changes, and neither of its values', async () => {
  const withPassword = (password) => data(`{ size = "${password.length}", DB_PASSWORD = "${password}" }`)
  await deployed(plainProject({ regions: [US] }, withPassword('swordfish')))
  const { pull, run } = await planned({ 'main.tf': withPassword('barracudas') })
  expect(world.shown(pull)).toContain('DB_PASSWORD = (sensitive value) -> (sensitive value)')
  expect(
    JSON.stringify([world.shown(pull), run.log, run.summary, decodeRecord(world.repo.comments[0].body, [])]),
  ).not.toMatch(/swordfish|barracudas/)
})

it("hides an upstream's unmarked secret under the name that a downstream gives it", async () => {
  const files = {
    ...config({
      regions: [US],
      stacks: { db: { dir: 'db' }, app: { dir: 'app', vars: { login: '${stacks.db.outputs.dbPassword}' } } },
    }),
    'db/main.tf': `${plainRoot('db')}output "dbPassword" { value = "PLANTED-upstream" }\n`,
    'app/main.tf': `${plainRoot('app')}variable "login" {}\n${data('var.login')}`,
  }
  await deployed(files, ['--locations', 'db'])
  const { stdout, stderr } = expectStatus(await world.cli(['plan', '--locations', 'app']))
  expect(stdout + stderr).toContain('input = (sensitive value)')
  expect(stdout + stderr).not.toContain('PLANTED')
})
