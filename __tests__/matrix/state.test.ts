import { describe, expect, it } from '@jest/globals'
import type { Environment } from '../../src/common/files.js'
import type { Fields } from '../../src/common/json.js'
import { stateIdentity } from '../../src/matrix/state.js'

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
