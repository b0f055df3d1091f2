import { describe, expect, it } from '@jest/globals'
import { UserError } from '../../src/common/errors.js'
import { LIMITS } from '../../src/common/limits.js'
import { findPlanJson, parseExactJson } from '../../src/plan/json-text.js'
import { create, planJson } from './builder.js'

const PLAN = planJson([create('aws_sqs_queue.jobs', { policy: '}]\\"{' })])
const TEXT = JSON.stringify(PLAN)

describe('findPlanJson', () => {
  it.each([
    ['alone', TEXT],
    ['indented', JSON.stringify(PLAN, null, 2)],
    ["between a wrapper's lines", `[command]terraform show -json tfplan\r\n${TEXT}\r\n::debug::stdout: ${TEXT}`],
    ['behind a prefix', `12:00:01 STDOUT terraform: ${TEXT}`],
    ["after a wrapper's JSON log", `{"level":"info","msg":"running"}\n${TEXT}\n`],
  ])('finds a plan %s', (_, text) => {
    expect(findPlanJson(text, 'plan.json')).toEqual(PLAN)
  })

  it.each([
    ['is a binary plan file', 'PK\u0003\u0004tfplan'],
    ['is empty', ' \n'],
    ['is the log of `plan -json`', '{"@level":"info","type":"version"}\n'],
    ['is a state', '{"version":4,"lineage":"a"}'],
    ['is a state', '{"format_version":"1.0","values":{}}'],
    ['is an encrypted plan', '{"encrypted_data":"abc"}'],
    ['is cut off', TEXT.slice(0, -5)],
    ['holds several plans', `${TEXT}\n${TEXT}`],
    ['holds no plan JSON', 'Terraform will perform the following actions:'],
    ['is JSON, but not a plan', '{"name":"app"}'],
    ['is nested more than', `{"planned_values":${'['.repeat(LIMITS.planDepth)}`],
  ])('says that a file %s', (problem, text) => {
    const reading = () => findPlanJson(text, 'plan.json')
    expect(reading).toThrow(UserError)
    expect(reading).toThrow(`plan.json ${problem}`)
  })
})

describe('parseExactJson', () => {
  it('keeps as text only the numbers that a double would round', () => {
    expect(parseExactJson('[9007199254740993, 1234567890123456, 1.5, "a:9007199254740993"]')).toEqual([
      '9007199254740993',
      1234567890123456,
      1.5,
      'a:9007199254740993',
    ])
  })
})
