import { describe, expect, it } from '@jest/globals'
import { ownValuesOf } from '../../src/plan/own-values.js'
import { keep, planOf } from './builder.js'

const namesOf = (values, set, more = {}) =>
  Object.fromEntries(ownValuesOf(planOf([keep('aws_x.it', values, more)]), (_, [field]) => set?.includes(field)))

describe("a location's own values", () => {
  it.each([
    [
      'an id',
      { id: 'vpc-0a1b2c3d', arn: 'arn:aws:ec2:r:111111111111:vpc/vpc-0a1b2c3d' },
      [],
      { 'vpc-0a1b2c3d': 'aws_x.it.id' },
    ],
    ['an address that was handed out', { public_ip: '1.2.3.4' }, [], { '1.2.3.4': 'aws_x.it.public_ip' }],
    [
      'what follows a name in an ARN',
      { name: 'web', arn: 'arn:aws:elb:r:1:app/web/50dc6c495c0c9188' },
      ['name'],
      { '50dc6c495c0c9188': 'part of aws_x.it.arn' },
    ],
    [
      "a secret's suffix",
      { name: 'db', arn: 'arn:aws:secretsmanager:r:1:secret:db-AbCdEf' },
      ['name'],
      { AbCdEf: 'part of aws_x.it.arn' },
    ],
    [
      'only the id of an object whose code is gone',
      { id: 'subnet-0a1b2c3d', vpc_id: 'vpc-0a1b2c3d' },
      undefined,
      { 'subnet-0a1b2c3d': 'aws_x.it.id' },
    ],
  ])('include %s', (_, values, set, names) => {
    expect(namesOf(values, set)).toEqual(names)
  })

  it.each([
    ['an address that the code sets', { private_ip: '10.0.0.5' }, ['private_ip']],
    [
      'a name that looks like an id',
      { id: 'app-0a1b2c3d', name: 'app-0a1b2c3d', arn: 'arn:a:b/app-0a1b2c3d' },
      ['name'],
    ],
    ['that name when the code is gone', { id: 'app-0a1b2c3d', name: 'app-0a1b2c3d' }, undefined],
    ['an account', { id: 'arn:aws:iam::111111111111:policy/app', name: 'app' }, ['name']],
    ['the id of an import', { id: 'vpc-0a1b2c3d' }, [], { importing: { id: 'vpc-0a1b2c3d' } }],
  ])('never include %s', (...[, values, set, more]) => {
    expect(namesOf(values, set, more)).toEqual({})
  })
})
