import { describe, expect, it } from '@jest/globals'
import { type Allowed, blockingKeys, toFindings, worstFirst } from '../../src/risks/finding.js'
import { sharedStates } from '../../src/risks/rules/beyond-plan/shared-state.js'
import { remove } from '../plan/builder.js'
import { findingsIn, queueIn } from './scene.js'

const [JOBS, MAIL] = ['aws_sqs_queue.jobs["a"]', 'aws_sqs_queue.mail']
const deleting = (addresses: string[], region = 'us-east-1', allow: Allowed[] = []) =>
  findingsIn({
    at: { id: 'prod/eu-west-1', region: 'eu-west-1' },
    changes: addresses.map((address) => remove(address, queueIn(region))),
    allow,
  })

describe('allow', () => {
  const allowing = (entry: Partial<Allowed>) =>
    deleting([JOBS, MAIL], 'us-east-1', [{ rule: 'destroy-in-old-region', reason: 'Unused', ...entry }])

  it.each([{}, { locations: ['prod'] }, { address: 'aws_sqs_queue.*' }])('%j makes a warning', async (entry) => {
    expect(await allowing(entry)).toMatchObject([{ level: 'warning', reason: 'Unused', addresses: [JOBS, MAIL] }])
  })

  it.each([{ rule: 'destroy-data' }, { locations: ['dev'] }, { address: 'aws_sqs_queue.job' }])(
    '%j leaves the finding blocking',
    async (entry) => {
      expect(await allowing(entry)).toMatchObject([{ level: 'blocking', reason: undefined }])
    },
  )

  it("takes a resource's instances out of a finding, and leaves the rest", async () => {
    expect(await allowing({ address: 'aws_sqs_queue.jobs' })).toMatchObject([
      { level: 'warning', addresses: [JOBS] },
      { level: 'blocking', addresses: [MAIL], headline: expect.stringContaining('1 object ') },
    ])
  })

  it('cannot allow an error', () => {
    const risks = sharedStates(['a', 'b'].map((id) => ({ id, state: 'same' }))).get('a') ?? []
    expect(toFindings(risks, 'a', [{ rule: 'shared-state', reason: 'Fine' }])).toMatchObject([{ level: 'error' }])
  })
})

describe('the key of a finding', () => {
  it('ignores order, and changes with the objects or their place', async () => {
    const keys = blockingKeys(await deleting([JOBS, MAIL]))
    expect(blockingKeys(await deleting([MAIL, JOBS]))).toEqual(keys)
    expect(blockingKeys(await deleting([JOBS]))).not.toEqual(keys)
    expect(blockingKeys(await deleting([JOBS, MAIL], 'us-west-2'))).not.toEqual(keys)
  })
})

describe('worstFirst', () => {
  it('orders by level, then by rule', async () => {
    const findings = await findingsIn({
      at: 'eu-west-1',
      changes: [remove('aws_iam_role.a'), remove('aws_s3_bucket.b', { region: 'us-east-1' })],
      allow: [{ rule: 'destroy-in-old-region', reason: 'Moved' }],
    })
    expect(worstFirst(findings).map(({ rule }) => rule)).toEqual(['destroy-data', 'destroy-in-old-region', 'destroy'])
  })
})
