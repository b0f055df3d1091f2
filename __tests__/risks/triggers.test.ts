import { describe, expect, it } from '@jest/globals'
import type { Fields } from '../../src/common/json.js'
import { remove, replace } from '../plan/builder.js'
import { ACCOUNT, block, CLOUDS, findingsIn, OTHER_ACCOUNT, resource, rulesIn, type Scene } from './scene.js'

const HOOK = 'null_resource.hook'
const at = 'eu-west-1'
const retriggered = (before: Fields, after: Fields, more?: Fields) =>
  replace(HOOK, { triggers: before }, { triggers: after }, more)
const moved = retriggered({ region: 'us-east-1' }, { region: at })

describe('triggers', () => {
  it.each(CLOUDS)('name the old region on $provider', async ({ home, old }) => {
    const changes = [
      retriggered({ where: old }, { where: home }),
      replace('terraform_data.hook', { triggers_replace: [old] }, { triggers_replace: [home] }),
      remove('terraform_data.gone', { input: { region: old } }),
    ]
    expect(await findingsIn({ at: home, changes })).toMatchObject([
      { rule: 'destroy-in-old-region', headline: `\`${home}\` will destroy 3 objects in \`${old}\`.` },
    ])
  })

  it.each([
    ['a name', retriggered({ name: 'logs-us-east-1-a' }, { name: 'logs-eu-west-1-a' })],
    ['a command', remove(HOOK, { triggers: { run: 'aws s3 rm --region us-east-1' } })],
    ['a zone', remove(HOOK, { triggers: { zone: 'us-east-1a' } })],
    ['a value that becomes unknown', retriggered({ region: 'us-east-1' }, {})],
  ])('name it in %s', async (_, change) => {
    expect(await findingsIn({ at, changes: [change] })).toMatchObject([
      { rule: 'destroy-in-old-region', headline: expect.stringContaining('in `us-east-1`') },
    ])
  })

  it.each([
    ['the same region', retriggered({ region: at, version: '1' }, { region: at, version: '2' })],
    ['a region that stays', retriggered({ cdn: 'us-east-1', version: '1' }, { cdn: 'us-east-1', version: '2' })],
    ['a peer', remove(HOOK, { triggers: { peer_region: 'us-east-1' } })],
    ['another region beside our own', remove(HOOK, { triggers: { region: at, cdn: 'us-east-1' } })],
    ['a name that is shaped like a region', remove(HOOK, { triggers: { name: 'my-app-1' } })],
    ['an ARN that is known later', retriggered({ cert: `arn:aws:acm:us-east-1:${ACCOUNT}:certificate/a` }, {})],
    ['a word that gives way to the account', retriggered({ account: 'prod' }, { account: ACCOUNT })],
  ])('are an ordinary destroy with %s', async (_, change) => {
    expect(await rulesIn({ at: { region: at, accountId: ACCOUNT }, changes: [change] })).toEqual(['destroy'])
  })

  it('name the old account', async () => {
    const changes = [retriggered({ role: `${OTHER_ACCOUNT}:deploy` }, { role: `${ACCOUNT}:deploy` })]
    expect(await findingsIn({ at: { region: at, accountId: ACCOUNT }, changes })).toMatchObject([
      { rule: 'destroy-in-old-region', headline: expect.stringContaining(`account \`${OTHER_ACCOUNT}\``) },
    ])
  })

  it.each([{ triggers: true }, { triggers: { url: true } }])('give nothing away when marked %j', async (marks) => {
    const change = retriggered({ url: 'hunter2@us-east-1' }, { url: `hunter2@${at}` }, { before_sensitive: marks })
    const findings = await findingsIn({ at, changes: [change] })
    expect(findings).toMatchObject([{ rule: 'destroy-in-old-region' }])
    expect(JSON.stringify(findings)).not.toMatch(/hunter2|us-east-1/)
  })
})

describe('a destroy provisioner', () => {
  const provisioner = (...lines: string[]) => block('provisioner "local-exec"', 'command = "./clean.sh"', ...lines)
  const onDestroy = provisioner('when = destroy')
  const inJson = { resource: { null_resource: { hook: { provisioner: [{ 'local-exec': { when: 'destroy' } }] } } } }
  const withTofu = { 'main.tf': resource(HOOK), 'main.tofu': resource(HOOK, onDestroy) }
  const detailOf = async (scene: Partial<Scene>) => (await findingsIn({ at, changes: [moved], ...scene }))[0]?.detail

  it.each<[string, Partial<Scene>]>([
    ['the resource', { source: resource(HOOK, onDestroy) }],
    ['the quoted form', { source: resource(HOOK, provisioner('when = "destroy"')) }],
    ['a removed block', { source: block('removed', `from = ${HOOK}`, onDestroy) }],
    ['.tf.json', { source: { 'main.tf.json': JSON.stringify(inJson) } }],
    ['an override file', { source: { 'main.tf': resource(HOOK), 'a_override.tf': resource(HOOK, onDestroy) } }],
    ['a .tofu file', { source: withTofu, tool: 'tofu' }],
  ])('is found in %s', async (_, scene) => {
    expect(await detailOf(scene)).toContain(`The destroy provisioner of \`${HOOK}\` will run against \`us-east-1\`.`)
  })

  it.each<[string, Scene['source']]>([
    ['one that runs on create', resource(HOOK, provisioner())],
    ['a comment', resource(HOOK, provisioner('# when = destroy'))],
    ["another resource's removed block", block('removed', 'from = null_resource.other', onDestroy)],
    ['one that is overridden', { 'main.tf': resource(HOOK, onDestroy), 'override.tf': resource(HOOK, provisioner()) }],
    ['a .tofu file that Terraform ignores', withTofu],
  ])('is not seen in %s', async (_, source) => {
    expect(await detailOf({ source })).not.toContain('provisioner')
  })

  it('is named for an ordinary destroy too, from a removed block that reaches into a module', async () => {
    const source = block('removed', `from = module.app.${HOOK}`, onDestroy)
    expect(await detailOf({ source, changes: [remove(`module.app[0].${HOOK}`)] })).toContain('provisioner of')
  })
})
