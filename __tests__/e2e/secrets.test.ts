import { readdirSync, readFileSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import { marked } from 'marked'
import { PERMISSIONS } from '../../sandbox/world.js'
import { decodeRecord } from '../../src/results/record-text.js'
import {
  approved,
  deployed,
  EU,
  expectRefusal,
  expectStatus,
  expectWrites,
  lockingBackend,
  plainProject,
  planned,
  project,
  queue,
  US,
  world,
} from './support.js'

/** Everything that a run shows or leaves for others to read. */
function published(...runs) {
  const comments = [...world.repo.comments, ...world.repo.issues].flatMap(({ body }) => [
    body,
    JSON.stringify(decodeRecord(body, [])),
  ])
  const files = runs.flatMap(({ outputs }) =>
    outputs['results-file'] ? readFileSync(outputs['results-file'], 'utf8') : [],
  )
  return [
    ...comments,
    ...files,
    ...runs.flatMap(({ log, summary, outputs }) => [log, summary, JSON.stringify(outputs)]),
    JSON.stringify(world.repo.statuses),
  ].join('\n')
}

const PLANTED = /PLANTED|UExBTlRFR/
const secretVariable = 'variable "secret" { sensitive = true }\n'

describe('planted secrets', () => {
  it('stay out of everything, through a plan, a failed apply, an apply, a health check, a shard and drift', async () => {
    const backend = await lockingBackend()
    const code = `${secretVariable}
variable "nested" { sensitive = true }
variable "upstream" { default = "" }
${queue('jobs', 'secret = var.secret\n  description = "uses ${var.upstream}"')}
resource "terraform_data" "copy" {
  input = { url = "https://\${nonsensitive(var.secret)}@db", pem = nonsensitive(var.nested.keys[0]), json = jsonencode(nonsensitive(var.nested)), encoded = base64encode(nonsensitive(var.secret)) }
  provisioner "local-exec" { command = "env | grep -E 'SERVICE|TF_VAR|TOKEN'" }
}
output "token" {
  value     = "PLANTED-output"
  sensitive = true
}\n`
    const settings = {
      regions: [US, EU],
      home: US,
      'backend-config': { ...backend.settings('${region}'), username: 'deploy', password: 'PLANTED-backend' },
      env: { SERVICE_LOGIN: '${env.LOGIN}' },
      vars: {
        nested: { keys: ['-----KEY-----\nPLANTED-line-one\nPLANTED-"line"-<two>\n'] },
        upstream: '${home.outputs.token}',
      },
      generate: 'echo "$SERVICE_LOGIN $TF_VAR_nested $TF_VAR_secret $TF_VAR_upstream"',
      'health-check': 'echo "$TF_REGIONS_OUTPUTS"; cat "$TF_DATA_DIR/terraform.tfstate"',
    }
    const options = {
      env: { TF_VAR_secret: 'PLANTED variable&"1"', LOGIN: 'PLANTED-env', CLOUD_API_TOKEN: 'PLANTED-ambient' },
      permissions: [...PERMISSIONS, 'issues: write'],
    }
    const { pull, run } = await planned(project(settings, code, { backend: 'backend "http" {}' }), options)
    expect(world.shown(pull)).toMatch(/secret = \(sensitive value\)[^]*"https:\/\/\(sensitive value\)@db"/)
    const shard = expectStatus(
      await world.plan(pull, { ...options, inputs: { shard: 1, 'results-dir': `${world.dir}/shards` } }),
    )
    const runs = [run, shard]

    world.repo.review(pull)
    const lift = world.cloud.inject('readonly', EU)
    runs.push(expectStatus(await world.say(pull, '/terraform apply', options), 1))
    expect(world.shown(pull)).toMatch(/read-only, so it refused "\(sensitive value\)"/)
    expect(runs.at(-1).log).toMatch(/SERVICE_LOGIN=\(sensitive value\)/)
    expect(published(...runs)).not.toMatch(PLANTED)

    lift()
    world.repo.merge(pull)
    world.cloud.tamper(`111111111111/${US}/aws_sqs_queue.jobs`, {
      secret: 'PLANTED-drift',
      description: 'now PLANTED-drift',
    })
    runs.push(expectStatus(await world.run('schedule', pull.mergeCommit, {}, options)))
    expect(world.repo.issues).toHaveLength(1)
    const shardFiles = readdirSync(`${world.dir}/shards`).map((name) =>
      readFileSync(`${world.dir}/shards/${name}`, 'utf8'),
    )
    expect(published(...runs) + shardFiles.join()).not.toMatch(PLANTED)
  })

  it.each([
    [
      'a backend file',
      { 'b.hcl': 'path = PLANTED/in+file\n' },
      { args: { init: ['-backend-config=b.hcl'] } },
      'on b.hcl line 1',
    ],
    ['a JSON variable file', { 'a.auto.tfvars.json': '{ "secret": PLANTED }' }, {}, 'not a valid JSON keyword'],
  ])('stay out of a syntax error in %s', async (_, files, settings, words) => {
    world.write({ ...plainProject({ regions: [US], ...settings }, secretVariable), ...files })
    const { stdout, stderr } = expectStatus(await world.cli(['plan']), 1)
    expect(stdout).toContain(words)
    expect(stdout + stderr).not.toMatch(PLANTED)
  })

  it("stay out of a failed plan's error, though there is no plan to learn them from", async () => {
    const code = `${secretVariable}resource "terraform_data" "bad" { input = tonumber(nonsensitive(var.secret)) }\n`
    const pull = world.repo.openPull({
      ...project({ regions: [US], 'var-files': ['secret.tfvars'] }, code),
      'secret.tfvars': 'secret = "PLANTED-in-a-file"\n',
    })
    const run = expectStatus(await world.plan(pull), 1)
    expect(world.shown(pull)).toContain('cannot convert "(sensitive value)" to number')
    expect(published(run)).not.toMatch(PLANTED)
  })
})

it('refuses a secret that changed after approval, and accepts the same plan from another checkout', async () => {
  await deployed(project({ regions: [US] }))
  const code = secretVariable + queue('jobs', 'secret = var.secret\n  description = abspath(path.root)')
  const withSecret = (secret) => ({ env: { TF_VAR_secret: secret } })
  const pull = await approved({ 'main.tf': code }, withSecret('the-reviewed-one'))
  await expectRefusal(
    world.say(pull, '/terraform apply', withSecret('a-different-one')),
    /differs from the reviewed one/,
  )
  world.repo.review(pull)
  await expectWrites(world.say(pull, '/terraform apply', withSecret('a-different-one')), [`update ${US} jobs`])
})

it('lets only `volatile` attributes change after approval, and passes ephemeral variables again', async () => {
  const code = `variable "build" {}\nvariable "note" {}\nvariable "session" { ephemeral = true }\n${queue('jobs', 'tags = { build = var.build, note = var.note }')}`
  const withValues = (build, note) => ({ env: { TF_VAR_build: build, TF_VAR_note: note } })
  const pull = await approved(
    project({ regions: [US], volatile: ['tags.build'], vars: { session: 'short-lived' } }, code),
    withValues('1', 'same'),
  )
  expect(world.shown(pull)).toContain('`tags.build` may change after approval')
  await expectRefusal(world.say(pull, '/terraform apply', withValues('2', 'other')), /differs/)
  world.repo.review(pull)
  await expectWrites(world.say(pull, '/terraform apply', withValues('3', 'other')), [`create ${US} jobs`])
})

it('gives Terraform and hooks no GitHub token, keeps its files private, and removes them', async () => {
  const spy = `env > ${world.dir}/seen; find "$RUNNER_TEMP"/tf-regions-*/ -maxdepth 1 \\( -name '*plan' -o -name '*vars*' -o -name 'tf-regions-*' \\) -perm /077 > ${world.dir}/open`
  const pull = await approved(project({ regions: [US, EU], 'health-check': spy }))
  const run = expectStatus(
    await world.say(pull, '/terraform apply', {
      env: { GITHUB_TOKEN: 'ghs_ambient', ACTIONS_RUNTIME_TOKEN: 'ghs_runtime' },
    }),
  )
  expect(readFileSync(`${world.dir}/seen`, 'utf8')).not.toMatch(/ghs_|INPUT_|GITHUB_OUTPUT/)
  expect(readFileSync(`${world.dir}/open`, 'utf8')).toBe('')
  expect(readdirSync(run.tempDir).filter((name) => !/results|keep/.test(name))).toEqual([])
})

it('keeps hostile names and values as text, in the comment, the log and commands', async () => {
  const hostile = '``` <img src=x> | @admin --> <!-- tf-regions:plan --> \\n::error::forged\\n##[error]forged'
  const code = `variable "value" {}\nresource "aws_sqs_queue" "jobs" {\n for_each = toset(["${hostile}"])\n name = "jobs"\n description = "${hostile}\${var.value}"\n}\n`
  const settings = {
    regions: [US],
    vars: { value: '${env.VALUE}' },
    generate: `printf '%s\\n' \${env.VALUE} "\${env.VALUE}" '\${env.VALUE}' > ${world.dir}/words; echo '::add-mask::forged'`,
  }
  const env = { VALUE: `a b; touch ${world.dir}/ran $(id) '"` }
  await deployed(project({ regions: [US] }, code.replace('variable "value" {}', 'variable "value" { default = "" }')))
  const { pull, run } = await planned(project(settings, code.replace('name = "jobs"', 'name = "renamed"')), { env })

  expect(readFileSync(`${world.dir}/words`, 'utf8')).toBe(`${env.VALUE}\n`.repeat(3))
  expect(run.log).toContain('forged')
  expect(run.log.split('\n').filter((line) => /^\s*::(?!group|endgroup|warning )|##\[/.test(line))).toEqual([])
  const outsideCode = marked.parse(world.shown(pull)).replace(/<code[^]*?<\/code>/g, '')
  expect(outsideCode).not.toMatch(/<img|@admin|forged/)
  world.repo.review(pull)
  await expectWrites(world.say(pull, '/terraform apply', { env }), [`delete ${US} jobs`, `create ${US} renamed`])
})
