import { describe, expect, it } from '@jest/globals'
import type { Environment } from '../../src/common/files.js'
import type { Fields } from '../../src/common/json.js'
import { stateIdentity, stateKey } from '../../src/matrix/inspect/state.js'

function identity(type: string, settings: Fields, workspace = 'w', env: Environment = {}, root = '/repo'): string {
  return stateIdentity({ backend: { type, settings }, workspace, dir: `${root}/infra`, env }, root)
}

describe('stateIdentity', () => {
  it.each<[string, Fields, string]>([
    ['s3', { bucket: 'b', key: 'k', region: 'r', access_key: 'SECRET', profile: 'p' }, 'bucket=b key=k'],
    ['s3', { bucket: 'b', key: 'user=ann/k', workspace_key_prefix: 'env:' }, 'bucket=b key=user=ann/k'],
    ['s3', { bucket: 'b', key: 'user=ann' }, 'bucket=b key=user=ann'],
    ['gcs', { bucket: 'b', prefix: 'p', credentials: 'SECRET' }, 'bucket=b prefix=p'],
    ['azurerm', { container_name: 'c', key: 'k', sas_token: 'SECRET' }, 'container_name=c key=k'],
    ['http', { address: 'https://me:SEC@RET@host/a', password: 'SECRET' }, 'address=https://host/a'],
    ['http', { address: 'https://host/a?design=1&sig=SECRET&access_token=SECRET' }, 'address=https://host/a?design=1'],
    ['pg', { conn_str: 'postgres://me:SECRET@host/db' }, 'conn_str=postgres://host/db'],
    ['pg', { conn_str: 'user=me host=h password=SEC&RET' }, 'conn_str=host=h'],
    ['pg', { conn_str: "host=h password = 'SEC\\' RET' dbname=d" }, 'conn_str=host=h dbname=d'],
  ])('of %s %j', (type, settings, fields) => expect(identity(type, settings)).toBe(`${type} ${fields} workspace=w`))

  it('reads an address from the environment, unless it is set', () => {
    const env = { TF_HTTP_ADDRESS: 'https://me:SECRET@host/a' }
    expect(identity('http', {}, 'w', env)).toBe('http address=https://host/a workspace=w')
    expect(identity('http', { address: 'b' }, 'w', env)).toBe('http address=b workspace=w')
  })

  it('counts the workspace prefix only where it is used', () => {
    expect(identity('s3', { workspace_key_prefix: 'p' })).not.toBe(identity('s3', {}))
    expect(identity('s3', { workspace_key_prefix: 'p' }, 'default')).toBe(identity('s3', {}, 'default'))
  })

  it.each<[Fields, string, string]>([
    [{}, 'default', 'infra/terraform.tfstate'],
    [{ path: '../a.tfstate' }, 'default', 'a.tfstate'],
    [{ path: 'unused' }, 'w', 'infra/terraform.tfstate.d/w/terraform.tfstate'],
    [{ workspace_dir: '/repo-states' }, 'w', '/repo-states/w/terraform.tfstate'],
  ])('names the local state %j in %s alike in every checkout', (settings, workspace, file) => {
    for (const root of ['/repo', '/other/clone'])
      expect(identity('local', settings, workspace, {}, root)).toBe(`local ${file}`)
  })
})

describe('stateKey', () => {
  it.each([
    ['s3', {}, 'env:/w/k'],
    ['s3', { workspace_key_prefix: 'teams' }, 'teams/w/k'],
    ['azurerm', {}, 'kenv:w'],
  ])('knows a workspace of %s %j by the key %s', (type, more, key) => {
    const keyOf = (settings, workspace) => stateKey({ backend: { type, settings }, workspace, dir: '/', env: {} }, '/')
    expect(keyOf({ key: 'k', ...more }, 'w')).toBe(keyOf({ key }, 'default'))
    expect(keyOf({ key: 'k', ...more }, 'other')).not.toBe(keyOf({ key }, 'default'))
  })

  const key = (type, settings) =>
    stateKey({ backend: { type, settings }, workspace: 'w', dir: '/repo', env: {} }, '/repo')

  it.each([
    ['s3', { workspace_key_prefix: '' }],
    ['oss', { prefix: '' }],
    ['oci', { workspace_key_prefix: 'env:' }],
    ['pg', { table_name: 'other' }],
    ['consul', { datacenter: 'west' }],
  ])('tells %s with %j from one without', (type, settings) => {
    expect(key(type, settings)).not.toBe(key(type, {}))
    expect(identity(type, settings)).not.toBe(identity(type, {}))
  })

  it.each([
    ['s3', { workspace_key_prefix: null }, { workspace_key_prefix: 'env:' }],
    ['gcs', { prefix: '/app/' }, { prefix: 'app' }],
    ['gcs', { prefix: '' }, {}],
    ['cos', { prefix: '', key: 'terraform.tfstate' }, {}],
    ['kubernetes', { namespace: 'default' }, {}],
    ['pg', { schema_name: '', table_name: 'states' }, {}],
    ['cloud', { hostname: 'app.terraform.io' }, {}],
  ])('takes %s with %j and with %j for one state', (type, left, right) => {
    expect(key(type, left)).toBe(key(type, right))
  })
})
