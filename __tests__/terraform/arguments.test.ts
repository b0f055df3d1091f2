import { describe, expect, it } from '@jest/globals'
import {
  applyArguments,
  initArguments,
  isTargeted,
  planArguments,
  splitBackendConfig,
} from '../../src/terraform/arguments.js'
import { location } from '../rollout/fixtures.js'

const files = { plan: '/tmp/plan', variables: '/tmp/vars.json' }
const tuned = location({
  varFiles: ['/repo/my vars.tfvars'],
  args: { init: [], plan: ['-parallelism=3', '-var=a=b c', '-target=aws_vpc.main'] },
})

describe('init', () => {
  const options = { backendConfigs: ['/tmp/backend'], extra: ['-upgrade', '-plugin-dir=/p'] }

  it('may upgrade the first time in a folder', () => {
    expect(initArguments({ ...options, isFirst: true, hasModules: false })).toEqual(
      'init -input=false -no-color -backend-config=/tmp/backend -upgrade -plugin-dir=/p'.split(' '),
    )
  })

  it('changes nothing that is installed after that', () => {
    expect(initArguments({ ...options, isFirst: false, hasModules: true })).toEqual(
      'init -input=false -no-color -get=false -backend-config=/tmp/backend -plugin-dir=/p -lockfile=readonly'.split(
        ' ',
      ),
    )
  })

  it('keeps backend settings off the command line, except HCL written as text', () => {
    const inFile = { key: 'a.tfstate', secret_key: 'hunter2', credentials: '{"private_key":"k"}', encrypt: true }
    expect(splitBackendConfig({ ...inFile, assume_role: '{role_arn="r"}' })).toEqual({
      inFile,
      inline: ['assume_role={role_arn="r"}'],
    })
  })
})

describe('plan', () => {
  it("puts our variables after the user's files, and the plan file last", () => {
    expect(planArguments(tuned, files)).toEqual([
      ...'plan -input=false -json -detailed-exitcode -refresh=true -refresh-only=false -destroy=false -lock-timeout=15s'.split(
        ' ',
      ),
      '-var-file=/repo/my vars.tfvars',
      '-var-file=/tmp/vars.json',
      ...tuned.args.plan,
      '-out=/tmp/plan',
    ])
  })

  it('knows that it is targeted, by its arguments or its environment', () => {
    expect(isTargeted(tuned, {})).toBe(true)
    expect(isTargeted(location({}), { TF_CLI_ARGS_plan: '-lock=false -target a.b' })).toBe(true)
    expect(isTargeted(location({}), { TF_CLI_ARGS: '-var=target=a' })).toBe(false)
  })

  it('destroys only a retired location', () => {
    expect(planArguments(location({ retire: 'destroy' }), files)).toEqual(
      'plan -input=false -json -detailed-exitcode -refresh=true -refresh-only=false -destroy=true -lock-timeout=15s -var-file=/tmp/vars.json -out=/tmp/plan'.split(
        ' ',
      ),
    )
  })

  it.each([
    ['reader', '-lock=false'],
    ['writer', '-lock-timeout=15s'],
  ])('with the role %s has %s', (plan, lock) => {
    const given = planArguments(location({ awsRole: { plan, apply: 'writer' } }), files)
    expect(given.filter((argument) => argument.startsWith('-lock'))).toEqual([lock])
  })
})

describe('apply', () => {
  const start = 'apply -input=false -json -lock-timeout=2m -parallelism=3'.split(' ')

  it('takes the saved plan, and nothing that would change it', () => {
    expect(applyArguments(tuned, { plan: files.plan })).toEqual([...start, '/tmp/plan'])
  })

  it('gets the variables again where some are ephemeral', () => {
    expect(applyArguments(tuned, files)).toEqual([
      ...start,
      '-var-file=/repo/my vars.tfvars',
      '-var-file=/tmp/vars.json',
      '-var=a=b c',
      '/tmp/plan',
    ])
  })
})
