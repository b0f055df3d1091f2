import { expect } from '@jest/globals'
import { STATE_BUCKET } from '../../sandbox/real/moto.js'
import { AP, config, EU, expectApplied, expectStatus, resultsOf, story, US } from './support.js'

// Nothing names the bucket's region but the job's environment.
const options = { env: { AWS_REGION: US } }
const ROOT = `terraform {\n backend "s3" {\n bucket = "${STATE_BUCKET}"\n use_lockfile = true\n }\n}\nresource "terraform_data" "it" {}\n`

for (const { layout, key, keys } of [
  { layout: 'workspaces', key: 'app.tfstate', keys: [`env:/${EU}/app.tfstate`, `env:/${US}/app.tfstate`] },
  { layout: 'a key for each region', key: '${region}.tfstate', keys: [`${EU}.tfstate`, `${US}.tfstate`] },
]) {
  story(`keeps states on S3 with ${layout}, and finds those that a change leaves`, async (world) => {
    const settings = (regions, prefix = '') => config({ regions, 'backend-config': { key: prefix + key } })
    const findingsOf = async (pull) => resultsOf(expectStatus(await world.plan(pull, options))).findings
    const pull = world.repo.openPull({ 'main.tf': ROOT, ...settings([US, EU]) })
    expect(await findingsOf(pull)).toEqual([])
    world.repo.review(pull)
    await expectApplied(world.say(pull, '/terraform apply', options), [US, EU])
    expect(await world.cloud.stateKeys()).toEqual(keys)
    world.repo.merge(pull)

    expect(await findingsOf(world.repo.openPull(settings([US, AP])))).toMatchObject([
      { rule: 'location-removed', location: EU, addresses: ['terraform_data.it'] },
    ])
    expect(await findingsOf(world.repo.openPull(settings([US, EU], 'new/')))).toMatchObject([
      { rule: 'state-changed', location: US },
      { rule: 'state-changed', location: EU },
    ])
  })
}

story("a state whose lock file another run holds is not planned, and the lock's id is named", async (world) => {
  const settings = { regions: [US, EU], 'backend-config': { key: '${region}' }, args: { plan: ['-lock-timeout=0s'] } }
  world.write({ 'main.tf': ROOT, ...config(settings) })
  const lock = { method: 'PUT', headers: { 'content-type': 'application/json' }, body: '{"ID":"held-by-another"}' }
  await world.cloud.request('s3', { region: US }, `/${STATE_BUCKET}/${EU}.tflock`, lock)
  const { stdout } = expectStatus(await world.cli(['plan'], options.env), 1)
  expect(stdout).toMatch(/force-unlock held-by-another[^]*us-east-1 +changes[^]*eu-west-1 +failed/)
})
