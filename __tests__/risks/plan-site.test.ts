import { expect, it } from '@jest/globals'
import { regionInPath } from '../../src/risks/places/plan-site.js'
import { policyFailed } from '../../src/risks/rules/beyond-plan/policy.js'

it.each([
  ['prod/eu-west-1/app', 'eu-west-1'],
  ['us-east-1/replicas/eu-west-1', 'eu-west-1'],
  ['prod-us-east-1/app', 'us-east-1'],
  ['prod/US_EAST_1', 'us-east-1'],
  ['live/westeurope/db', 'westeurope'],
  ['europe-west1/db', 'europe-west1'],
  ['us-east-1/replica-to-eu-west-1', 'us-east-1'],
  ['_global/iam', undefined],
  ['peering-us-east-1-eu-west-1', undefined],
  ['my-app-1/web-server1', undefined],
])('the region in %s is %s', (folders, region) => expect(regionInPath(folders)).toBe(region))

it.each([
  ['us-east-1/peering/eu-west-1', 'us-east-1'],
  ['prod-us-east-1/to-eu-west-1', 'us-east-1'],
  ['eu-west-1/app', 'eu-west-1'],
  ['eu-west-1/from-us-east-1', 'eu-west-1'],
])('with a provider in us-east-1, the region in %s is %s', (folders, region) =>
  expect(regionInPath(folders, ['us-east-1'])).toBe(region),
)

it("ties a policy's finding to what it says, and not to its order or timing", () => {
  const about = (output) => policyFailed('a', output).about
  expect(about('FAIL a\nFAIL b\ndone in 1.2s at 10:00:01')).toBe(about('FAIL b\nFAIL a\ndone in 0.9s at 11:30:00'))
  expect(about('FAIL a')).not.toBe(about('FAIL a\nFAIL b'))
})
