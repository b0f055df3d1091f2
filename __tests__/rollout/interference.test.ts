import { expect, it } from '@jest/globals'
import { mayHaveChanged, reachOf } from '../../src/rollout/interference.js'
import { create } from '../plan/builder.js'
import { block, placedIn, resource } from '../risks/scene.js'

const PROVIDERS =
  block('provider "aws"', 'region = var.region') + block('provider "aws"', 'alias = "far"', 'region = "us-west-2"')

async function reading(type, values = {}, argument = '') {
  const read = { address: `data.${type}.it`, mode: 'data', type, name: 'it', values }
  const json = { prior_state: { values: { root_module: { resources: [read] } } } }
  return reachOf(await placedIn({ at: 'eu-west-1', json, source: PROVIDERS + block(`data "${type}" "it"`, argument) }))
}

async function writing(at, type, values = {}, argument = '') {
  const source = PROVIDERS + resource(`${type}.it`, argument)
  return reachOf(await placedIn({ at, changes: [create(`${type}.it`, values)], source }))
}

it.each([
  ['another region', false, ['aws_ssm_parameter'], ['us-east-1', 'aws_sns_topic']],
  ['an object that is only in a state', false, ['aws_vpc'], ['eu-west-1', 'terraform_data']],
  ['a data source that nothing changes', false, ['aws_caller_identity'], ['eu-west-1', 'aws_iam_role']],
  ['the same region', true, ['aws_ssm_parameter'], ['eu-west-1', 'aws_sns_topic']],
  [
    'a replica',
    true,
    ['aws_dynamodb_table'],
    ['us-east-1', 'aws_dynamodb_table', { replica: [{ region_name: 'eu-west-1' }] }],
  ],
  ['a read of that region', true, ['aws_vpc', { region: 'us-east-1' }], ['us-east-1', 'aws_vpc']],
  ['a global write', true, ['aws_vpc'], ['us-east-1', 'aws_iam_role']],
  ['a global read', true, ['aws_route53_zone'], ['us-east-1', 'aws_sns_topic']],
  ['a bucket', true, ['aws_s3_object'], ['us-east-1', 'aws_sns_topic']],
  ["an alias's write", true, ['aws_vpc'], ['us-east-1', 'aws_vpc', {}, 'provider = aws.far']],
  ["an alias's read", true, ['aws_vpc', {}, 'provider = aws.far'], ['us-east-1', 'aws_vpc']],
  ['a remote state', true, ['terraform_remote_state'], ['us-east-1', 'terraform_data']],
])('an apply with %s may change what was read: %s', async (_, mayChange, read, write) => {
  expect(mayHaveChanged(await reading(...read), [await writing(...write)])).toBe(mayChange)
})

it('has nothing to fear before the first apply', async () => {
  expect(mayHaveChanged(await reading('http'), [])).toBe(false)
})
