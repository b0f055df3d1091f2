// Rewrites the plans in __tests__/plans from the root module there, with the real provider and its emulator.
import { readFileSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { PROJECT } from '../sandbox/files.js'
import { Moto } from '../sandbox/real/moto.js'
import { AWS_VERSIONS } from '../sandbox/real/programs.js'
import { World } from '../sandbox/world.js'

const FOLDER = path.join(PROJECT, '__tests__/plans')
const REGIONS = ['us-east-1', 'eu-west-1', 'ap-southeast-2']

const world = await World.around((dir) => Moto.start(dir))

async function terraform(region: string, ...args: string[]): Promise<string> {
  const { status, stdout, stderr } = await world.exec('terraform', args, {
    TF_VAR_region: region,
    TF_WORKSPACE: region,
  })
  if (status !== 0) throw new Error(stdout + stderr)
  return stdout
}

async function store(region: string, day: number): Promise<void> {
  const text = await terraform(region, 'plan', '-no-color', `-var=day=${day}`, '-out=plan')
  const json = JSON.parse(await terraform(region, 'show', '-json', 'plan')) as object
  const file = path.join(FOLDER, `day-${day}-${region}`)
  writeFileSync(`${file}.json`, JSON.stringify({ ...json, planned_values: undefined }))
  if (region === REGIONS[0]) writeFileSync(`${file}.txt`, text.slice(text.indexOf('Terraform will perform')))
}

try {
  world.write({
    'main.tf': readFileSync(path.join(FOLDER, 'main.tf'), 'utf8'),
    'provider.tf': `terraform {
  required_providers {
    aws = { source = "hashicorp/aws", version = "${AWS_VERSIONS[6]}" }
  }
}
variable "region" {}
provider "aws" {
  region = var.region
}`,
  })
  await terraform('default', 'init')
  for (const region of REGIONS) {
    if (region === REGIONS[0]) await store(region, 1)
    await terraform(region, 'apply', '-auto-approve')
    await store(region, 2)
  }
} finally {
  world.close()
}
