import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import { PROJECT, writeFiles } from '../../sandbox/files.js'
import { git } from '../../sandbox/remote.js'
import {
  approved,
  deployed,
  EU,
  expectStatus,
  expectWrites,
  project,
  queue,
  resultsOf,
  rulesOf,
  US,
  world,
} from './support.js'

const manifest = JSON.parse(readFileSync(`${PROJECT}/package.json`, 'utf8'))
const CREATED = [`create ${US} jobs`]

async function plansAndApplies(command, args = []) {
  world.write(project({ regions: [US] }))
  const { planId } = resultsOf(expectStatus(await world.exec(command, [...args, 'plan', '--json'])))
  await expectWrites(world.exec(command, [...args, 'apply', '--plan-id', planId]), CREATED)
}

describe('installed outside the checkout', () => {
  const npm = async (...args) =>
    expectStatus(await world.exec('npm', [...args, '--offline', '--no-audit', '--no-fund', '--no-update-notifier']))
  const sources = {
    'npm pack': async () =>
      `${world.dir}/${(await npm('pack', PROJECT, '--pack-destination', world.dir)).stdout.trim()}`,
    'a git URL': () => {
      const clone = `${world.dir}/clone`
      for (const name of ['package.json', 'package-lock.json', 'dist', 'LICENSE'])
        cpSync(`${PROJECT}/${name}`, `${clone}/${name}`, { recursive: true })
      for (const args of [['init'], ['add', '.'], ['commit', '--message=Release']]) git(clone, ...args)
      return `git+file://${clone}`
    },
  }

  it.each(Object.keys(sources))('plans and applies from %s', async (source) => {
    writeFiles(world.dir, { 'user/package.json': '{}' })
    await npm('install', '--prefix', `${world.dir}/user`, await sources[source]())
    const command = `${world.dir}/user/node_modules/.bin/tf-regions`
    expect((await world.exec(command, ['--version'])).stdout).toBe(`${manifest.version}\n`)
    await plansAndApplies(command)
  })
})

// `.ci/run` names Node 20 and Node 24 here.
describe.each(process.env.TF_REGIONS_TEST_NODES?.split(':') ?? [process.execPath])(
  'dist/ without node_modules, on %s',
  (node) => {
    const copyOfDist = () => {
      cpSync(`${PROJECT}/dist`, `${world.dir}/release/dist`, { recursive: true })
      return `${world.dir}/release`
    }

    it('runs the CLI', () => plansAndApplies(node, [`${copyOfDist()}/dist/cli/index.js`]))

    it('runs the action', async () => {
      const options = { node, release: copyOfDist() }
      const pull = await approved(project({ regions: [US] }), options)
      await expectWrites(world.say(pull, '/terraform apply', options), CREATED)
    })
  },
)

it.each(['action', 'cli'])("carries its dependencies' licences in dist/%s", (bundle) => {
  const licences = readFileSync(`${PROJECT}/dist/${bundle}/licenses.txt`, 'utf8').split('\n')
  expect(licences).toEqual(
    expect.arrayContaining([
      'zod',
      'yaml',
      '@actions/exec',
      'web-tree-sitter',
      '@tree-sitter-grammars/tree-sitter-hcl',
    ]),
  )
})

describe('the CLI', () => {
  it('lists locations without running Terraform, and fails on a shared state', async () => {
    world.write(project({ regions: ['US-EAST-1', EU], rollout: { waves: [EU] } }))
    const { locations } = resultsOf(expectStatus(await world.cli(['locations', '--json'], { PATH: '' })))
    expect(locations).toMatchObject([
      { id: EU, wave: 1, workspace: EU },
      { id: US, wave: 2 },
    ])
    world.write(project({ regions: [US, EU], workspace: 'one' }))
    expect(expectStatus(await world.cli(['locations']), 1).stdout).toContain('error shared-state')
  })

  it('says when a folder is a file, or holds no Terraform', async () => {
    world.write(project({ regions: [US], dir: 'typo' }))
    expect(expectStatus(await world.cli(['locations'])).stderr).toContain('no Terraform files for `us-east-1`')
    const run = expectStatus(await world.cli(['locations', '--working-directory', 'main.tf']), 1)
    expect(run.stderr).toMatch(/^Error: There is no folder .*main.tf.*\n$/)
  })

  it('applies nothing without an id or a terminal, and asks on a terminal', async () => {
    world.write(project({ regions: [US] }))
    expect((await expectWrites(world.cli(['apply']), [], 1)).stderr).toContain('--plan-id')
    await expectWrites(world.cli(['apply', '--plan-id', '0'.repeat(32)]), [], 1)

    // Only standard input has to pass for a terminal. It answers once the question is asked.
    const typing = (answer) => {
      writeFileSync(
        `${world.dir}/terminal.cjs`,
        `const input = Object.assign(new (require('stream').PassThrough)(), { isTTY: true })
        Object.defineProperty(process, 'stdin', { value: input })
        input.write('${answer}\\n')`,
      )
      return world.exec(process.execPath, [
        '--require',
        `${world.dir}/terminal.cjs`,
        `${PROJECT}/dist/cli/index.js`,
        'apply',
      ])
    }
    expect((await expectWrites(typing('no'), [], 1)).stderr).toMatch(/will be created[^]*Type yes to apply/)
    await expectWrites(typing('yes'), CREATED)
  })

  it("checks any plan, with exit status 2 for a blocking finding, as PowerShell's `>` saves it too", async () => {
    await deployed(project({ regions: [US] }, queue()))
    const env = { TF_WORKSPACE: US }
    expectStatus(await world.exec('terraform', ['init']))
    expectStatus(await world.exec('terraform', ['plan', '-destroy', `-var=region=${US}`, '-out=tfplan'], env))
    const { stdout } = expectStatus(await world.exec('terraform', ['show', '-json', 'tfplan'], env))
    writeFileSync(
      `${world.desk}/my plan.json`,
      `\ufeff[command]terraform show\r\n${stdout}::debug::exitcode: 0\r\n`,
      'utf16le',
    )

    const check = (region) => world.cli(['check', 'my plan.json', '--region', region, '--source', '.', '--json'])
    expect(rulesOf(resultsOf(expectStatus(await check(US))))).toEqual([`destroy ${US}`])
    expect(rulesOf(resultsOf(expectStatus(await check(EU), 2)))).toEqual([`destroy-in-old-region ${EU}`])
    expect(expectStatus(await world.cli(['check', 'tfplan', '--region', US]), 1).stderr).toContain(
      'is a binary plan file',
    )
  })

  it('refuses a config whose aliases explode, under a memory cap and without a stack trace', async () => {
    const levels = Array.from(
      { length: 12 },
      (_, level) => `x-${level + 1}: &a${level + 1} [${Array(10).fill(`*a${level}`).join(', ')}]`,
    )
    world.write({ 'tf-regions.yml': ['x-0: &a0 [lol]', ...levels].join('\n') })
    const { stderr } = expectStatus(await world.cli(['locations'], { NODE_OPTIONS: '--max-old-space-size=128' }), 1)
    expect(stderr).toMatch(/^Error: tf-regions.yml.*aliases.*\n$/)
  })
})
