import { describe, expect, it } from '@jest/globals'
import { fingerprintOf } from '../../src/plan/fingerprint/fingerprint.js'
import { outputsOf } from '../../src/plan/outputs.js'
import { redactor } from '../../src/plan/redact.js'
import { HIDDEN, Secrets } from '../../src/secrets/secrets.js'
import { create, planOf, remove, secretsOf, update } from '../plan/builder.js'

function redacted(changes, index = 0) {
  const plan = planOf(changes)
  return redactor(secretsOf(plan), true)(plan.changes[index])
}
const shown = (changes, index = 0) => JSON.stringify(redacted(changes, index))
const container = (value, image = 'app') => JSON.stringify([{ image, environment: [{ name: 'API_TOKEN', value }] }])

describe.each([
  ['a map', (secret) => ({ environment: [{ variables: { DB_PASSWORD: secret } }] })],
  ['a map in camel case', (secret) => ({ settings: { clientSecret: secret } })],
  ['a pair', (secret) => ({ set: [{ name: 'auth.apiKey', value: secret }] })],
  ['JSON', (secret) => ({ container_definitions: container(secret) })],
  ['YAML', (secret) => ({ values: [`env:\n  - name: API_TOKEN\n    value: ${secret}\n`] })],
  ['a script', (secret) => ({ user_data: `#!/bin/sh\nexport DB_PASSWORD="${secret}"\n` })],
  ['a URL', (secret) => ({ variables: { DATABASE: `postgres://app:${secret}@db/app` } })],
])('an unmarked secret in %s', (_, holding) => {
  it.each(['PLANTED-and-long', 'PLANTED'])('is hidden when it comes and when it goes: %s', (secret) => {
    expect(shown([create('a_b.c', holding(secret))]) + shown([remove('a_b.c', holding(secret))])).not.toContain(
      'PLANTED',
    )
  })

  it('still reads as a change', () => {
    const { before, after } = redacted([update('a_b.c', holding('PLANTED-one'), holding('PLANTED-two'))])
    expect(before).not.toEqual(after)
  })

  it('stays in the fingerprint of a first deploy, and of those who use it as an output', () => {
    const planWith = (secret) =>
      planOf([create('a_b.c', holding(secret))], { output_changes: { it: { actions: ['create'], after: secret } } })
    const print = (plan) => fingerprintOf(plan, secretsOf(plan).certain(), { volatile: [], root: '' })
    const [one, two] = [planWith('PLANTED-one'), planWith('PLANTED-two')]
    expect(print(one).holdsSecrets).toBe(false)
    expect(print(one).value()).not.toBe(print(two).value())
    expect(outputsOf(one.outputs, secretsOf(one), false).get('it').isSensitive).toBe(false)
  })
})

it('says which secret of a document changes, beside another change', () => {
  const afterGoing = (secret) =>
    redacted([update('a_b.c', { json: container('PLANTED-one') }, { json: container(secret, 'next') })]).after.json
  expect(afterGoing('PLANTED-two')).toContain(`${HIDDEN} (new)`)
  expect(afterGoing('PLANTED-one')).not.toContain('(new)')
})

it.each([
  { secrets: [{ name: 'DB_PASSWORD', valueFrom: 'arn:aws:ssm:us-east-1:111111111111:parameter/db' }] },
  { variables: { DB_PASSWORD: 'arn:aws:ssm:us-east-1:111111111111:parameter/db', TOKEN_URL: 'https://a.example' } },
  { transit_encryption_mode: 'preferred', token_validity_units: [{ access_token: 'minutes' }] },
  { secret_key_ref: [{ secret: 'database-login' }], tags: { SecretBackend: 'secretsmanager' } },
])('does not take %j for a secret', (values) => {
  expect(shown([create('a_b.c', values)])).not.toContain(HIDDEN)
})

it('hides the fields of a sensitive YAML document that comes back as JSON', () => {
  const values = { values: ['db:\n  login: "PLANTED: one"\n  pin: 48392017\n'] }
  const metadata = [{ values: '{"db":{"login":"PLANTED: one","pin":48392017}}' }]
  const release = remove('helm_release.app', { ...values, metadata }, { before_sensitive: { values: [true] } })
  expect(shown([release])).not.toMatch(/PLANTED|48392017/)
})

it("leaves a sensitive document's plain words in advice, which must work when it is pasted", () => {
  const release = create(
    'helm_release.app',
    { values: 'namespace: default\n', metadata: '{"namespace":"default"}' },
    { after_sensitive: { values: true } },
  )
  expect(shown([release])).not.toContain('default')
  expect(secretsOf(planOf([release])).scrub('default-workspace: us-east-1')).toBe('default-workspace: us-east-1')
})

describe('a value that a provider marks', () => {
  const stored = (value) => create('aws_ssm_parameter.it', { value }, { after_sensitive: { value: true } })
  const role = create('aws_iam_role.worker', { name: 'app-role', arn: 'arn:aws:iam::111111111111:role/app-role' })

  it.each(['us-east-1', '111111111111', 'worker', 'app-role'])('is hidden only there when it is %s', (word) => {
    expect(shown([stored(word), role])).not.toContain(word)
    expect(secretsOf(planOf([stored(word), role])).scrub(`in ${word}`)).toBe(`in ${word}`)
  })

  it.each([
    ['an unmarked copy', create('terraform_data.it', { output: 'PLANTED' })],
    ['the id of a random string', create('random_string.it', { id: 'PLANTED' })],
    [
      'an id made from it',
      create('aws_iam_role.it', { name: 'PLANTED', id: 'PLANTED' }, { after_sensitive: { name: true } }),
    ],
  ])('is not made public by %s', (_, other) => {
    expect(shown([stored('PLANTED'), other], 1)).not.toContain('PLANTED')
  })

  it('is not made public by a name when a sensitive variable holds it', () => {
    const plan = planOf([role], {
      variables: { name: { value: 'app-role' } },
      configuration: { root_module: { variables: { name: { sensitive: true } } } },
    })
    expect(secretsOf(plan).scrub('app-role')).toBe(HIDDEN)
  })
})

describe('an error', () => {
  const secrets = new Secrets(['eu-west-1'])
  secrets.add(['admin:hunter2:eu-west-1', 'sk_live_4eC39HqLyjWDarjtT1zdp7dc', 'description: of a password'])

  it.each([
    ['cannot convert "hunter2" to number', `cannot convert "${HIDDEN}" to number`],
    ['the key sk_live_4eC39HqL... is wrong', `the key ${HIDDEN}... is wrong`],
    ['no description in "eu-west-1" for "name"', 'no description in "eu-west-1" for "name"'],
  ])('that says %s is shown as %s', (said, expected) => {
    expect(secrets.scrub(`Error: ${said}`)).toBe(`Error: ${expected}`)
  })
})

it.each([`define('DB_PASSWORD', 'Harbour_Lights88');`, 'ENV API_TOKEN Harbour_Lights88'])(
  'hides the password in the line %s',
  (line) => expect(shown([create('a_b.c', { user_data: `#!/bin/sh\n${line}\n` })])).not.toContain('Harbour'),
)

describe('the value that a secret replaces', () => {
  const rotating = (name, old, next = 'N3w!Harbour77') =>
    update(`a_b.${name}`, { env: { [name]: old } }, { env: { [name]: next } })
  const database = remove('a_b.db', { engine: 'postgres', label: 'postgres-orders' })

  it('stays an ordinary word elsewhere, if its own name hides it', () => {
    const changes = [rotating('DB_PASSWORD', 'postgres'), database]
    expect(shown(changes)).not.toContain('postgres')
    expect(shown(changes, 1)).not.toContain(HIDDEN)
  })

  it('is hidden under a name that says nothing', () => {
    expect(shown([rotating('LOGIN', 'postgres'), rotating('DB_PASSWORD', 'postgres')])).not.toContain('postgres')
  })

  it('stays readable where it decides access', () => {
    const trust = create('a_b.role', { condition: [{ values: ['repo:acme/shop:ref:refs/heads/main'] }] })
    expect(shown([rotating('token', 'acme/shop'), trust], 1)).toContain('repo:acme/shop:ref')
  })
})

it.each([
  [{ headers: { 'X-Origin-Verify': 'q7RzK0vXw2LmB9tYhC4sNd8JfGp3WbVx' } }, true],
  [{ custom_header: [{ name: 'X-Origin-Verify', value: 'q7RzK0vXw2LmB9tYhC4sNd8JfGp3WbVx' }] }, true],
  [{ headers: { 'X-Client-Id': 'q7RzK0vXw2LmB9tYhC4sNd8JfGp3WbVx' } }, false],
  [{ headers: { 'X-Build': '70f2dc9e41a8b35c6d7e0f19a2b4c8d570f2dc9e' } }, false],
  [{ etag: 'q7RzK0vXw2LmB9tYhC4sNd8JfGp3WbVx' }, false],
])('takes the random word in %j for a key: %s', (values, isHidden) => {
  expect(shown([create('a_b.c', values)]).includes(HIDDEN)).toBe(isHidden)
})
