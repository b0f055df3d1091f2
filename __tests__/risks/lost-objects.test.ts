import { describe, expect, it } from '@jest/globals'
import { keep, remove } from '../plan/builder.js'
import { readerOf, ROOT } from '../source/fixtures.js'
import { ACCOUNT, block, findingsIn, OTHER_ACCOUNT, queueIn, resource, rulesIn } from './scene.js'

const [US, EU] = ['us-east-1', 'eu-west-1']
const [QUEUE, ROUTE, ROLE] = ['aws_sqs_queue.jobs', 'aws_route.out', 'aws_iam_role.app']
const codeWith = (...lines) => block('provider "aws"', ...lines) + resource(QUEUE) + resource(ROUTE) + resource(ROLE)
const inRegion = (region) => codeWith(`region = "${region}"`)
const inAccount = (id) => codeWith(block('assume_role', `role_arn = "arn:aws:iam::${id}:role/deploy"`))
const [queue, route] = [remove(QUEUE, queueIn(US)), remove(ROUTE, { id: 'r-1' })]

async function after(source, region = US) {
  const { module } = await readerOf({ 'main.tf': source }).root(ROOT)
  return { site: { region, regions: [region] }, source: { module, variables: { region } } }
}

describe('a provider that moves while its location stays', () => {
  it.each([
    ['its block', { at: US, source: inRegion(EU) }],
    ['the environment', { at: { region: US, environment: { AWS_REGION: EU } }, source: codeWith() }],
    ['its block, in a state for both regions', { at: { regions: [US, EU] }, source: inRegion(EU) }],
  ])('abandons all that is lost, by %s', async (_, scene) => {
    expect(await findingsIn({ ...scene, drift: [queue, route] })).toMatchObject([
      {
        rule: 'orphan-in-old-region',
        addresses: [QUEUE, ROUTE],
        detail: expect.stringContaining(`points at \`${EU}\``),
      },
    ])
  })

  it('is not blamed for an object whose state keeps its region', async () => {
    const drift = [remove(QUEUE, { ...queueIn(US), region: US })]
    expect(await rulesIn({ at: US, source: inRegion(EU), drift })).toEqual([])
  })

  it('abandons global objects too when its account changes', async () => {
    const drift = [queue, route, remove(ROLE)]
    expect(await findingsIn({ at: US, source: inAccount(OTHER_ACCOUNT), drift })).toMatchObject([
      { addresses: [QUEUE, ROUTE, ROLE], headline: expect.stringContaining(`account \`${ACCOUNT}\``) },
    ])
    expect(await rulesIn({ at: US, source: inAccount(ACCOUNT), drift: [queue] })).toEqual([])
  })
})

describe('one lost object that names no place', () => {
  const following = codeWith('region = var.region')
  it.each([
    ['the location', following, EU, following, 1],
    ['the provider', inRegion(US), US, inRegion(EU), 1],
    ['the account', inAccount(ACCOUNT), US, inAccount(OTHER_ACCOUNT), 1],
    ['nothing', following, US, following, 0],
    ['only the spelling', inRegion(US), US, following, 0],
  ])('is judged by the base commit when %s has changed', async (_, before, region, source, count) => {
    const at = { region, former: await after(before) }
    expect(await findingsIn({ at, source, drift: [route] })).toHaveLength(count)
  })
})

describe('a refresh that loses objects at home', () => {
  const other = keep('aws_sqs_queue.other', queueIn(US))
  it.each([
    ['all of several', [queue, route], [], ['orphan-in-old-region']],
    ['all but a global one', [queue, route], [keep(ROLE)], ['orphan-in-old-region']],
    ['some', [queue, route], [other], []],
    ['the only one', [queue], [], []],
    ['files on the runner', [remove('local_file.a'), remove('local_file.b')], [], []],
  ])('and loses %s gives %#', async (_, drift, changes, rules) => {
    expect(await rulesIn({ at: US, drift, changes })).toEqual(rules)
  })
})
