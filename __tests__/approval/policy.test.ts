import { describe, expect, it } from '@jest/globals'
import { approvalRefusals } from '../../src/approval/approvals.js'
import { demandsOn, readApprovalPolicy, unmatchedLines } from '../../src/approval/policy.js'
import { changed, HEAD, PUBLISHED, recordOf, unchanged } from './fixtures.js'

describe('the inputs', () => {
  it.each([
    [undefined, 'prod/a', 1],
    ['0', 'prod/a', 0],
    ['dev: 0\nprod: 2', 'dev/a', 0],
    ['dev: 0\r\nprod: 2 # two\r\n', 'prod/a', 2],
    ['dev: 0, prod: 2', 'test/a', 1],
    ['3\n- dev: 0', 'test/a', 3],
    ['dev: 0\n"*/a": 2', 'dev/a', 2],
    ['us-east-1, eu-west-1: 2', 'prod/us-east-1', 2],
  ])('%j asks of %s %d approvals', (text, id, required) => {
    expect(demandsOn(readApprovalPolicy(text), { id })).toEqual([{ required, approvers: [] }])
  })

  it.each([
    ['@Ann, org/sre', [['ann', 'org/sre']]],
    ['ann\nbob', [['ann', 'bob']]],
    ['ann\nprod: bob, cy', [['bob', 'cy']]],
    ['ann\ndev: bob', [['ann']]],
    ['dev: ann, bob, prod: cy', [['cy']]],
    ['prod: ann,\n  bob, # new\r\n  cy', [['ann', 'bob', 'cy']]],
    ['dev: ann,\nprod: bob', [['bob']]],
    ['dev, prod: cy', [['cy']]],
    ['prod: ann\na: bob', [['ann'], ['bob']]],
  ])('%j lets prod/a be approved by %j', (text, lists) => {
    expect(demandsOn(readApprovalPolicy('1', text), { id: 'prod/a' }).map(({ approvers }) => approvers)).toEqual(lists)
  })

  it.each([
    ['prod: two', ''],
    ['prod:', ''],
    [': 2', ''],
    ['prod: -1', ''],
    ['1', 'prod:'],
  ])('refuses %j and %j', (required, approvers) => {
    expect(() => readApprovalPolicy(required, approvers)).toThrow(/^The input `(required-approvals|approvers)`/)
  })

  it('names a selector that matches nothing', () => {
    const policy = readApprovalPolicy('dev: 0\nprd: 2')
    expect(unmatchedLines(policy, ['dev/a', 'prod/a'])).toEqual([expect.stringContaining('Did you mean `prod`?')])
  })
})

describe('approvals by place', () => {
  const answer = (results, logins, more = {}) => {
    const record = recordOf(results)
    return approvalRefusals(record, record.entries, {
      head: HEAD,
      baseBranch: 'main',
      policy: readApprovalPolicy('dev: 0\nprod: 2', 'prod: ann, bob'),
      reviews: logins.map((login) => ({ login, state: 'APPROVED', submittedAt: PUBLISHED + 1 })),
      writers: logins,
      eligible: (list) => (list.length > 0 ? list : logins),
      environmentApprovers: [],
      ...more,
    }).join()
  }

  it.each([
    [[changed('dev'), unchanged('prod')], [], /^$/],
    [
      [changed('dev'), changed('prod')],
      ['ann', 'cy'],
      /^`prod`: 1 of 2 required approvals, from `ann` and `bob`.*`cy`/,
    ],
    [[changed('dev'), changed('prod')], ['ann', 'bob'], /^$/],
    [[changed('test')], [], /^`test`: 0 of 1/],
    [[changed('dev', { formerId: 'prod' })], ['cy'], /`dev`: 0 of 2/],
  ])('case %#', (results, logins, expected) => expect(answer(results, logins)).toMatch(expected))

  it.each([
    ['APPROVED', /^$/],
    ['REVIEW_REQUIRED', /code owner/],
    [null, /gives no review decision/],
  ])("takes GitHub's decision %s into account", (reviewDecision, expected) => {
    expect(answer([changed('dev')], [], { reviewDecision })).toMatch(expected)
  })
})
