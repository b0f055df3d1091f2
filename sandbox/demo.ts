// Tells the story of two pull requests with the built action, real Terraform and the sandbox.
import assert from 'node:assert/strict'
import path from 'node:path'
import { PROJECT, writeFiles } from './files.js'
import type { Pull } from './github/model.js'
import { World } from './world.js'

const OUTPUT = 'demo-output'
const RESOURCES = `
resource "aws_sqs_queue" "jobs" {
  name = "jobs-\${var.region}"
}
resource "aws_ssm_document" "audit" {
  name = "audit"
}
`

const world = await World.create()
let steps = 0

function tell(text: string): void {
  console.log(`\n${++steps}. ${text}`)
}

function quote(text: string): void {
  console.log(text.replace(/\n*<sub>[^]*/, '').replace(/^/gm, '   | '))
}

function save(name: string, pull: Pull): void {
  writeFiles(PROJECT, { [path.join(OUTPUT, name)]: `${world.shown(pull)}\n` })
  quote(world.shown(pull).split('\n\n<details')[0] ?? '')
  console.log(`   The whole comment is in ${path.join(OUTPUT, name)}.`)
}

/** Returns how many writes the cloud has received since the last step. */
function showWrites(): number {
  const writes = world.cloud.takeWrites()
  console.log(`   The cloud received: ${writes.join(', ') || 'nothing'}.`)
  return writes.length
}

try {
  tell('A pull request deploys a queue and a document to three regions, each in its own state.')
  const first = world.repo.openPull({
    'main.tf': world.root(5) + RESOURCES,
    '.terraform.lock.hcl': World.lockFile(5),
    'tf-regions.yml': 'regions: [us-east-1, eu-west-1, ap-southeast-2]\n',
  })
  const { status, log } = await world.plan(first)
  assert.equal(status, 0, log)
  save('1-plan.md', first)

  tell('Its author comments "/terraform apply" before anyone has reviewed it.')
  await world.say(first, '/terraform apply')
  quote(world.lastAnswer(first))
  assert.equal(showWrites(), 0)

  tell('A reviewer approves, and the author asks again. The regions are applied in order.')
  world.repo.review(first)
  await world.say(first, '/terraform apply')
  save('2-applied.md', first)
  assert.equal(showWrites(), 6)
  world.repo.merge(first)

  tell('A second pull request edits one region, and keeps the state that the old region used.')
  const second = world.repo.openPull({
    'tf-regions.yml':
      'regions: [us-east-1, eu-west-1, ap-south-1]\noverrides:\n  ap-south-1: { workspace: ap-southeast-2 }\n',
  })
  await world.plan(second)
  console.log(`   The plan itself looks harmless: "${/Plan: .*/.exec(world.shown(second))?.[0]}"`)
  save('3-orphans.md', second)
  assert.match(world.shown(second), /orphan-in-old-region/)

  tell('Even with an approval, it is not applied until someone accepts that risk.')
  world.repo.review(second)
  await world.say(second, '/terraform apply')
  quote(world.lastAnswer(second))
  assert.equal(showWrites(), 0)
} finally {
  world.close()
}
