import { describe, expect, it } from '@jest/globals'
import { ids } from '../../src/common/lists.js'
import { affectedLocations, type ChangeFacts } from '../../src/matrix/affected.js'
import { matrixOf } from '../config/fixtures.js'

const CONFIG = `regions: a b
dir: \${stack}
stacks:
  net: { var-files: "vars/\${region}.tfvars" }
  app: { needs: net, watch: ["lambda/**/*.py", assets] }
  dns: { args: { init: -backend-config=../dns.hcl } }
`

function affected(
  files: string[],
  after = CONFIG,
  before = CONFIG,
  facts: Partial<ChangeFacts> = {},
  folder = '/repo',
) {
  const chosen = affectedLocations(matrixOf(after, { folder }).locations, {
    changedFiles: files.map((file) => `${folder}/${file}`),
    before: matrixOf(before, { folder }).locations,
    inputsOf: ({ dir }) => (dir.endsWith('dns') ? [dir, `${folder}/modules/zone`] : [dir]),
    ...facts,
  })
  return ids(chosen).join(' ')
}

describe('affectedLocations', () => {
  it.each([
    ['README.md', ''],
    ['network/main.tf', ''],
    ['app/main.tf', 'app/a app/b'],
    ['net/main.tf', 'net/a net/b app/a app/b'],
    ['vars/b.tfvars', 'net/b app/b'],
    ['modules/zone/main.tf', 'dns/a dns/b'],
    ['dns.hcl', 'dns/a dns/b'],
    ['lambda/.hidden/a.py', 'app/a app/b'],
    ['lambda/notes.md', ''],
    ['assets/logo.png', 'app/a app/b'],
  ])('after a change to %s are %j', (file, expected) => expect(affected([file])).toBe(expected))

  it('watches alike in a checkout whose path looks like a glob', () => {
    expect(affected(['lambda/a.py'], CONFIG, CONFIG, {}, '/work (old)/[a]')).toBe('app/a app/b')
  })

  it.each([
    [CONFIG.replace('a b', 'a b c'), 'net/c app/c dns/c'],
    [`${CONFIG}overrides: { net/a: { vars: { size: 2 } } }`, 'net/a app/a'],
    [`${CONFIG}retire: { dns/b: destroy }`, 'dns/b'],
    [`${CONFIG}timeout: 1m\nhealth-check: ./a\nrollout: { waves: [b] }`, ''],
  ])('follows edit %# of the config', (after, expected) => expect(affected([], after)).toBe(expected))

  it('includes what it cannot rule out', () => {
    const generated = 'regions: a\ndir: app\ngenerate: ./render\n'
    const watched = `${generated}watch: render`
    expect(affected([], generated, generated)).toBe('a')
    expect(affected([], watched, watched)).toBe('')
    expect(affected([], watched, watched, { inputsOf: () => undefined })).toBe('a')
    expect(affected([], watched.replace(': a', ': a b'), watched)).toBe('a b')
  })
})
