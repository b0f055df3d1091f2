import { existsSync, readFileSync } from 'node:fs'
import path from 'node:path'
import { describe, expect, it } from '@jest/globals'
import { parse } from 'yaml'
import { init } from '../../src/cli/init/init.js'
import type { Git } from '../../src/git/git.js'
import { folderWith } from '../config/fixtures.js'
import { listLocations, type Runtime } from '../../src/engine/index.js'

const WORKFLOW = '.github/workflows/tf-regions.yml'
const BY_VARIABLE = 'variable "region" {}\nprovider "aws" {\n  region = var.region\n}\n'
const WITH_DEFAULT = BY_VARIABLE.replace('{}', '{\n  default = "us-east-1"\n}')
const backend = (type: string, body = ''): string => `terraform {\n  backend "${type}" {\n${body}\n  }\n}\n`
const alias = (region: string): string => `provider "aws" {\n  alias = "${region}"\n  region = "${region}"\n}\n`

/** Neither command runs Terraform, so a host needs few of its parts. */
function runtimeIn(workingDirectory: string, regions?: string, more: Partial<Runtime> = {}): Runtime {
  return { source: { workingDirectory, regions }, toolName: 'terraform', env: {}, ...more } as Runtime
}

const read = (folder: string, file: string): string => readFileSync(path.join(folder, file), 'utf8')

describe('tf-regions init', () => {
  it.each<[string, Record<string, string>, string | undefined, object]>([
    [
      'one region today, which keeps its state',
      { 'main.tf': WITH_DEFAULT },
      'US-East-1, eu-west-1',
      { regions: ['us-east-1', 'eu-west-1'], 'default-workspace': 'us-east-1' },
    ],
    [
      'a region in terraform.tfvars',
      { 'my infra/main.tf': WITH_DEFAULT, 'my infra/terraform.tfvars': 'region = "West Europe"' },
      undefined,
      { dir: 'my infra', regions: ['westeurope'], 'default-workspace': 'westeurope' },
    ],
    [
      'a variable file for each region',
      { 'infra/main.tf': BY_VARIABLE, 'infra/vars/eu-west-1.tfvars': '', 'infra/vars/us-east-1.tfvars': '' },
      undefined,
      { dir: 'infra', regions: ['eu-west-1', 'us-east-1'], 'var-files': ['infra/vars/${region}.tfvars'] },
    ],
    [
      'local workspaces',
      { 'main.tf': WITH_DEFAULT, 'terraform.tfstate.d/eu-west-1/terraform.tfstate': '{}' },
      undefined,
      { regions: ['eu-west-1'] },
    ],
    [
      'a folder for each region, beside modules and examples',
      {
        'live/eu-west-1/main.tf': 'module "a" {\n  source = "../../shared"\n}\n',
        'live/us-east-1/main.tf': 'module "a" {\n  source = "../../shared"\n}\n',
        'shared/main.tf': BY_VARIABLE,
        'modules/unused/main.tf': 'variable "a" {}',
        'examples/simple/main.tf': BY_VARIABLE,
      },
      undefined,
      { dir: 'live/${region}', regions: ['eu-west-1', 'us-east-1'] },
    ],
    [
      'a backend without a key',
      { 'main.tf': BY_VARIABLE + backend('s3', 'bucket = "b"') },
      'us-east-1 eu-west-1',
      { regions: ['us-east-1', 'eu-west-1'], 'backend-config': { key: '${region}/terraform.tfstate' } },
    ],
    [
      'a `gcs` backend, which is whole without a prefix',
      { 'main.tf': WITH_DEFAULT + backend('gcs', 'bucket = "b"') },
      undefined,
      { regions: ['us-east-1'], 'default-workspace': 'us-east-1' },
    ],
    [
      'a backend file for each region',
      {
        'main.tf': BY_VARIABLE + backend('s3'),
        'backends/eu-west-1.hcl': 'key = "eu"',
        'backends/us-east-1.hcl': 'key = "us"',
      },
      undefined,
      {
        regions: ['eu-west-1', 'us-east-1'],
        args: { init: ['-backend-config=backends/${region}.hcl'] },
        workspace: 'default',
      },
    ],
    [
      'a variable with another name',
      { 'main.tf': 'variable "location" {\n  default = "West Europe"\n}\n' },
      'westeurope, eastus',
      { regions: ['westeurope', 'eastus'], vars: { location: '${region}' }, 'default-workspace': 'westeurope' },
    ],
    [
      'two stacks in one bucket',
      { 'app/main.tf': backend('gcs'), 'db/main.tf': backend('gcs') },
      'us-east1',
      {
        stacks: {
          app: { dir: 'app', regions: ['us-east1'], 'backend-config': { prefix: '${stack}/${region}' } },
          db: { dir: 'db', regions: ['us-east1'], 'backend-config': { prefix: '${stack}/${region}' } },
        },
      },
    ],
    [
      'two folders that give one name',
      { 'a/b/main.tf': BY_VARIABLE, 'a-b/main.tf': BY_VARIABLE },
      'us-east-1',
      { stacks: { 'a-b': { dir: 'a/b', regions: ['us-east-1'] }, 'a-b-2': { dir: 'a-b', regions: ['us-east-1'] } } },
    ],
    [
      'a provider alias for each region',
      { 'main.tf': alias('us-east-1') + alias('eu-west-1') },
      undefined,
      { states: 'per-account', regions: ['us-east-1', 'eu-west-1'] },
    ],
    [
      'a list of regions',
      { 'main.tf': 'variable "regions" {\n  default = ["us-east-1", "eu-west-1"]\n}\n' },
      undefined,
      { states: 'per-account', regions: ['us-east-1', 'eu-west-1'] },
    ],
  ])('recognises %s, and gives each location its own state', async (_, files, regions, config) => {
    const folder = folderWith(files)
    await init(runtimeIn(folder, regions))
    expect(parse(read(folder, 'tf-regions.yml'))).toEqual(config)
    expect(await listLocations(runtimeIn(folder), [])).toMatchObject({ findings: [] })
  })

  it('writes the workflow at the top of the repository, with the inputs it needs', async () => {
    const root = folderWith({ 'infra/main.tofu': WITH_DEFAULT })
    await init(runtimeIn(path.join(root, 'infra'), undefined, { toolName: 'tofu', git: { root } as Git }))
    const { jobs } = parse(read(root, WORKFLOW))
    for (const command of ['plan', 'apply']) {
      expect(jobs[command].steps.at(-1).with).toMatchObject({ command, 'working-directory': 'infra', tool: 'tofu' })
    }
  })

  it('says what is a guess, and what looks like a typo', async () => {
    const text = await init(runtimeIn(folderWith({ 'main.tf': BY_VARIABLE + backend('s3') }), 'eu-wset-1'))
    expect(text).toMatch(/The `key` in `backend-config` is a guess[^]*Did you mean `eu-west-1`/)
  })

  it('overwrites nothing, and adds no rival config', async () => {
    const folder = folderWith({ 'main.tf': WITH_DEFAULT, 'tf-regions.yaml': 'mine', [WORKFLOW]: 'mine' })
    expect(await init(runtimeIn(folder))).toMatch(/Kept `tf-regions.yaml`.*\nKept `.github/)
    expect([read(folder, 'tf-regions.yaml'), read(folder, WORKFLOW)]).toEqual(['mine', 'mine'])
    expect(existsSync(path.join(folder, 'tf-regions.yml'))).toBe(false)
  })

  it.each([
    [{ 'README.md': '' }, undefined, 'There is no root module'],
    [{ 'main.tf': BY_VARIABLE }, undefined, 'Give them with `--regions`'],
    [{ 'main.tf': BY_VARIABLE }, 'a;b', 'which is no region code'],
  ])('writes nothing for %j', async (files, regions, message) => {
    const folder = folderWith(files)
    await expect(init(runtimeIn(folder, regions))).rejects.toThrow(message)
    expect(existsSync(path.join(folder, '.github'))).toBe(false)
  })
})
