import { describe, expect, it } from '@jest/globals'
import { explainFailure } from '../../src/risks/failures.js'
import { toFindings } from '../../src/risks/finding.js'
import { providerRemoved } from '../../src/risks/rules/beyond-plan/provider-removed.js'

const TERRAFORM = { tool: 'terraform', command: 'terraform' }
const notPresent = (what: string, provider: string) =>
  `│ Error: Provider ${what} not present\n│ \n│ To work with\n│ aws_sqs_queue.jobs (orphan) its original provider ${what} at\n│ ${provider} is required, but it has been removed.`
const LEGACY = notPresent('configuration', 'provider["registry.terraform.io/-/aws"]')

describe('explainFailure', () => {
  it.each([
    ['Error acquiring the state lock\nrequest ID: 9\n│ Lock Info:\n│   ID:   4f-a1', '`terraform force-unlock 4f-a1`'],
    ['Error acquiring the state lock\nHTTP remote state already locked: ID=77', '`terraform force-unlock 77`'],
    ['Error releasing the state lock', 'force-unlock LOCK_ID'],
    ['reading S3 Bucket: BucketRegionError: incorrect region', 'wrong region'],
    ['https response error StatusCode: 301, api error PermanentRedirect', 'wrong region'],
    ['Error: Unexpected Identity Change', 'wrong region'],
    [
      'Invalid legacy provider address\nassociated with the unqualified provider\n"google"',
      '-/google hashicorp/google',
    ],
    [LEGACY, 'state replace-provider -- -/aws hashicorp/aws'],
    ['provider registry.opentofu.org/-/azurerm is not available', '-/azurerm hashicorp/azurerm'],
    ["the current package doesn't match\nany of the checksums previously recorded", 'providers lock -platform='],
    ['the cached package does not match any of the checksums recorded', 'providers lock -platform='],
    ['Module is incompatible with count, for_each, and depends_on', 'Move the block to the root module'],
    ['Module does not support for_each', 'Move the block to the root module'],
    ['Error: Saved plan is stale', 'nothing was applied'],
    ['This state file is encrypted and can not be read without an encryption configuration', 'TF_ENCRYPTION'],
    ['the given plan file is encrypted and requires a valid encryption configuration', 'TF_ENCRYPTION'],
    ['decryption failed for all provided methods', 'TF_ENCRYPTION'],
  ])('explains %j', (failure, advice) => {
    expect(explainFailure(failure, TERRAFORM)).toEqual([expect.stringContaining(advice)])
  })

  it("gives commands that reach the location's state", () => {
    const context = { tool: 'tofu', command: 'tf-regions exec --locations eu-west-1 --' }
    expect(explainFailure('Error acquiring the state lock Lock Info: ID: 1', context)).toEqual([
      expect.stringContaining('`tf-regions exec --locations eu-west-1 -- force-unlock 1`'),
    ])
  })

  it.each(['Error: Unsupported argument', 'the snapshot is encrypted, so it needs a key', 'StatusCode: 403'])(
    'has nothing to add to %j',
    (failure) => {
      expect(explainFailure(failure, TERRAFORM)).toEqual([])
    },
  )
})

describe('provider-removed', () => {
  it.each([
    notPresent('configuration', 'provider["registry.terraform.io/hashicorp/aws"].east'),
    notPresent('instance', 'provider["registry.opentofu.org/hashicorp/aws"].each["us-east-1"]'),
  ])('gives the two steps for %j', (failure) => {
    expect(toFindings(providerRemoved('prod', failure), 'prod', [])).toMatchObject([
      { level: 'error', addresses: ['aws_sqs_queue.jobs'], fix: expect.stringContaining('two steps') },
    ])
  })

  it('is quiet for a legacy address and for other failures', () => {
    expect(providerRemoved('prod', LEGACY)).toEqual([])
    expect(providerRemoved('prod', 'Error: Invalid provider configuration')).toEqual([])
  })
})
