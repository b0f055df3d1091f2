import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import { parse } from 'yaml'
import { PROJECT } from '../../sandbox/files.js'
import {
  AP,
  cliApply,
  cliPlan,
  config,
  EU,
  expectRefusal,
  expectStatus,
  expectWrites,
  plainProject,
  planned,
  project,
  queue,
  resultsOf,
  statusesOf,
  US,
  world,
} from './support.js'

const EXAMPLES = `${PROJECT}/examples/layouts`
const read = (file) => readFileSync(`${world.desk}/${file}`, 'utf8')
const copyForNewRegion = (file) =>
  world.write({ [file.replace(EU, AP)]: read(file).replaceAll(EU, AP).replaceAll('eu_west_1', 'ap_south_1') })

function editConfig(edit) {
  const settings = parse(read('tf-regions.yml'))
  edit(settings)
  world.write(config(settings))
}

/** The real provider deploys every example. These differ in how a region comes and goes. `retired` stands before it in `retire`. */
const LAYOUTS = [
  {
    name: 'folder-per-region',
    addRegion: () =>
      readdirSync(`${world.desk}/regions/${EU}`)
        .filter((file) => file.endsWith('.tf'))
        .forEach((file) => copyForNewRegion(`regions/${EU}/${file}`)),
  },
  { name: 'two-stacks', retired: ['clusters/', 'app/'], firstRounds: 2 },
  { name: 'provider-aliases', addRegion: () => copyForNewRegion(`${EU}.tf`) },
  { name: 'generated-providers', retired: ['dev/', 'prod/'] },
  { name: 'aws-v6' },
]

it.each(LAYOUTS)(
  '$name: plans to nothing once applied, adds a region and retires one',
  async ({ name, retired = [''], addRegion, firstRounds = 1 }) => {
    cpSync(`${EXAMPLES}/${name}`, world.desk, { recursive: true })
    const inRegion = (region) => world.cloud.objects().filter((object) => object.includes(`/${region}/`))
    const applyAll = async () => {
      const rounds = []
      do rounds.push(await cliApply())
      while (rounds.at(-1).results.locations.some(({ status }) => status === 'deferred'))
      const blocking = rounds.flatMap(({ results }) => results.findings).filter(({ level }) => level !== 'warning')
      return {
        rounds: rounds.length,
        blocking: [...new Set(blocking.map(({ rule }) => rule))],
        writes: rounds.flatMap(({ writes }) => writes),
      }
    }

    expect(await applyAll()).toMatchObject({ rounds: firstRounds, blocking: [] })
    expect(inRegion(EU)).not.toEqual([])
    expect(new Set(Object.values(statusesOf(await cliPlan())))).toEqual(new Set(['unchanged']))

    addRegion?.()
    editConfig((settings) => settings.regions.push(AP))
    const added = await applyAll()
    expect(added.blocking).toEqual([])
    expect(new Set(added.writes.map((write) => write.split(' ', 2).join(' ')))).toEqual(new Set([`create ${AP}`]))

    editConfig((settings) => (settings.retire = Object.fromEntries(retired.map((prefix) => [prefix + EU, 'destroy']))))
    const retirement = await applyAll()
    expect(retirement.blocking.filter((rule) => rule !== 'destroy-data')).toEqual(['retirement'])
    expect(retirement.writes.every((write) => write.startsWith(`delete ${EU}`))).toBe(true)
    expect([inRegion(EU).length, inRegion(US).length > 0, inRegion(AP).length > 0]).toEqual([0, true, true])
  },
)

describe('outputs of a home region', () => {
  const code = (output) => `variable "upstream" { default = null }
variable "note" { default = "first" }
${queue('jobs', 'description = var.upstream == null ? var.note : "${var.upstream.names[0]} ${var.upstream.count + 1}"')}
output "shared" { value = { names = [${output}], count = 1 } }\n`
  const settings = { regions: [EU, US], home: US, vars: { upstream: '${home.outputs.shared}' } }

  it('takes two approvals for a first deploy, and one once the outputs are known', async () => {
    const { pull, run } = await planned(project(settings, code('aws_sqs_queue.jobs.arn')))
    expect(statusesOf(resultsOf(run))).toEqual({ [US]: 'changes', [EU]: 'deferred' })
    world.repo.review(pull)
    const first = await expectWrites(world.say(pull, '/terraform apply'), [`create ${US} jobs`])
    expect(first.outputs.remaining).toBe(`["${EU}"]`)
    expect(world.shown(pull)).toContain(`"arn:aws:sqs:${US}:111111111111:jobs 2"`)
    await expectRefusal(world.say(pull, '/terraform apply'), /older than the plan/)
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply'), [`create ${EU} jobs`])

    world.repo.push(pull, { 'main.tf': code('"known"').replace('"first"', '"second"') })
    expectStatus(await world.plan(pull))
    world.repo.review(pull)
    await expectRefusal(world.say(pull, `/terraform apply ${EU}`), /not applied yet/)
    await expectWrites(world.say(pull, '/terraform apply'), [`update ${US} jobs`, `update ${EU} jobs`])
  })

  it('says which output is missing', async () => {
    world.write(project({ ...settings, vars: { upstream: '${home.outputs.shard}' } }, code('"known"')))
    expect(expectStatus(await world.cli(['plan']), 1).stdout).toContain(
      '`us-east-1` has no output `shard`. Did you mean `shared`?',
    )
  })
})

describe('generate', () => {
  const script = `#!/bin/sh\necho 'resource "aws_sqs_queue" "jobs" { name = "'$TF_REGIONS_REGION-$TF_VAR_size'" }' > "generated-$1.tf"\n`
  const files = () => ({
    ...project(
      { regions: [US, EU], vars: { size: 'small' }, generate: './render.sh ${region}' },
      'variable "size" {}\n',
    ),
    'render.sh': script,
  })

  it("never plans or applies another location's files", async () => {
    const { pull, run } = await planned(files())
    expect(existsSync(`${run.workspace}/generated-${US}.tf`)).toBe(false)
    world.repo.review(pull)
    await expectWrites(world.say(pull, '/terraform apply'), [`create ${US} ${US}-small`, `create ${EU} ${EU}-small`])
  })

  it('loses nothing on the command line, where a person may be writing too', async () => {
    const generate =
      'echo "# Generated" > more.tf; echo mine > notes.txt; echo more >> log.txt; echo "# Edited" >> main.tf'
    world.write({ ...plainProject({ regions: [US], generate }), 'log.txt': '' })
    await cliPlan()
    expect(readdirSync(world.desk).filter((name) => /more|notes/.test(name))).toEqual([])
    expect(read('.terraform/undone/notes.txt')).toBe('mine\n')
    // The generator runs more than once, to see whether its output repeats.
    expect(read('log.txt')).toMatch(/^(more\n)+$/)
    expect(['.terraform/undone/main.tf', 'main.tf'].map((file) => read(file).includes('Edited'))).toEqual([true, false])
  })

  it('fails when it runs into its `timeout`, even if it then exits cleanly', async () => {
    world.write(plainProject({ regions: [US], timeout: '1s', generate: "trap 'exit 0' TERM; sleep 200 & wait" }))
    expect(expectStatus(await world.cli(['plan']), 1).stdout).toContain('`generate` ran into its `timeout`')
  })

  it('fails with the diff when it changes a tracked file', async () => {
    const pull = world.repo.openPull({ ...files(), [`generated-${US}.tf`]: '# stale\n' })
    expect(statusesOf(resultsOf(expectStatus(await world.plan(pull), 1)))).toEqual({ [US]: 'failed', [EU]: 'changes' })
    expect(world.shown(pull)).toMatch(/changed tracked files[^]*\n> -# stale\n> \+resource/)
    world.repo.push(pull, { [`generated-${US}.tf`]: null, '.gitignore': 'generated-*.tf\n' })
    expectStatus(await world.plan(pull))
  })
})

it('breaks the changes of a per-account location down by region', async () => {
  const code =
    'variable "regions" {}\nresource "aws_sqs_queue" "jobs" {\n for_each = toset(var.regions)\n name = "jobs"\n region = each.key\n}\n'
  const { pull } = await planned(
    project({ regions: [US, EU], states: 'per-account', vars: { region: US } }, code, { major: 6 }),
  )
  expect(world.shown(pull)).toMatch(/`default` \| 2 \|.*\n.*↳ `eu-west-1` \| 1 \|.*\n.*↳ `us-east-1` \| 1 \|/)
})
