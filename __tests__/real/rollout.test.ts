import { expect } from '@jest/globals'
import {
  AP,
  awsRoot,
  config,
  deployedByHand,
  EU,
  expectApplied,
  expectStatus,
  logGroup,
  logGroups,
  resultsOf,
  rulesOf,
  story,
  US,
} from './support.js'

const REGIONS = [US, EU, AP]
const everywhere = (world) => Promise.all(REGIONS.map((region) => logGroups(world, region)))

story('a first deploy to three regions fails in the second and resumes, and a later change follows', async (world) => {
  const files = { ...awsRoot(6), 'main.tf': logGroup('app', 'retention_in_days = 7'), ...config({ regions: REGIONS }) }
  const first = world.repo.openPull(files)
  expect(resultsOf(expectStatus(await world.plan(first))).findings).toEqual([])
  expect(world.shown(first)).toContain('Same plan in 3 locations')
  world.repo.review(first)

  await world.cloud.call('logs', 'CreateLogGroup', { region: EU }, { logGroupName: 'app' })
  const failed = await expectApplied(world.say(first, '/terraform apply'), [US], 1)
  expect(resultsOf(failed).locations[1].error).toContain('ResourceAlreadyExistsException')
  expect(await everywhere(world)).toEqual([{ app: 7 }, { app: 0 }, {}])

  await world.cloud.call('logs', 'DeleteLogGroup', { region: EU }, { logGroupName: 'app' })
  await expectApplied(world.say(first, '/terraform apply'), [EU, AP])
  expect(await everywhere(world)).toEqual([{ app: 7 }, { app: 7 }, { app: 7 }])
  world.repo.merge(first)

  const second = world.repo.openPull({ 'main.tf': logGroup('app', 'retention_in_days = 30') })
  expect(resultsOf(expectStatus(await world.plan(second))).findings).toEqual([])
  world.repo.review(second)
  await expectApplied(world.say(second, '/terraform apply'), REGIONS)
  expect(await everywhere(world)).toEqual([{ app: 30 }, { app: 30 }, { app: 30 }])
  expect(await world.cloud.stateKeys()).toEqual(REGIONS.map((region) => `env:/${region}/app.tfstate`).sort())
})

story('a region that is dropped is flagged, and one that is retired is destroyed once accepted', async (world) => {
  const files = { ...awsRoot(5), 'main.tf': logGroup(), ...config({ regions: [US, EU] }) }
  for (const region of [US, EU]) await deployedByHand(world, files, { region })

  const pull = world.repo.openPull(config({ regions: [US] }))
  expect(rulesOf(resultsOf(expectStatus(await world.plan(pull))))).toEqual([`location-removed ${EU}`])

  world.repo.push(pull, config({ regions: [US], retire: { [EU]: 'destroy' } }))
  const { planId, ...results } = resultsOf(expectStatus(await world.plan(pull)))
  expect(rulesOf(results)).toEqual([`destroy-data ${EU}`, `retirement ${EU}`])
  world.repo.review(pull)
  await expectApplied(world.say(pull, '/terraform apply'), [], 1)
  await expectApplied(world.say(pull, `/terraform apply --accept ${planId}`), [EU])
  expect(await everywhere(world)).toEqual([{ app: 0 }, {}, {}])
})
