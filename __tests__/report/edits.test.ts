import { readFileSync } from 'node:fs'
import { describe, expect, it } from '@jest/globals'
import fc from 'fast-check'
import { sum } from '../../src/common/lists.js'
import { renderComment } from '../../src/report/comment.js'
import { renderDocument, SUMMARY_BUDGET } from '../../src/report/document.js'
import { fleetEdits } from '../../src/report/edits/fleet-edits.js'
import { objectsIn } from '../../src/results/edit.js'
import { withAcceptance } from '../../src/results/record.js'
import { decodeRecord } from '../../src/results/record-text.js'
import { withProgress } from '../../src/rollout/progress.js'
import { noise, recordOf } from '../approval/fixtures.js'
import { create, keep, remove, replace, update } from '../plan/builder.js'
import { rulesIn } from '../risks/scene.js'
import { OPTIONS, shown, times } from './fixtures.js'
import { ADDRESSES, because, partlyApplied, regionMoved, resultOf, SSH, tagWithOneChange, THREE } from './scenes.js'

const listIn = (record) =>
  shown(record)
    .split('| Order')[0]
    .match(/(?<=^- ).*/gm)
const linesFor = (...changes) => listIn(recordOf([resultOf('us-east-1', changes)]))
const inEach = (changesIn, more = {}, regions = THREE) =>
  recordOf(regions.map((id, index) => resultOf(id, changesIn(id, index), more)))

describe('the list of edits', () => {
  it.each([22, 40, 100])('puts the one real change before a tag on %i objects', (objects) => {
    const record = tagWithOneChange(objects)
    const { body, parts } = renderComment(record, 'infra', OPTIONS)
    for (const one of [record, decodeRecord(body, parts)])
      expect(listIn(one)).toEqual([
        '**change** `aws_sqs_queue.pay`: `description` `"private"` → `"public"`; the tag `budget` = `"north"`, in all 3 locations',
        '**add** `aws_vpc_security_group_ingress_rule.ssh`: tcp 22 from `0.0.0.0/0`, in all 3 locations',
        `${objects} objects only get the tag \`budget\` = \`"north"\`, in all 3 locations`,
      ])
  })

  it.each([
    ['differ', (index) => (index === 1 ? 'staging' : 'main'), ' (the values differ by location)'],
    ["are each location's own", (_, region) => region, ''],
  ])('says whether values that are too long to show %s', (_, host, remark) => {
    const url = (name) => ({ url: `postgres://${name}.example.test/${'x'.repeat(80)}` })
    const record = inEach((region, index) => [update('a_b.c', url('old'), url(host(index, region)))])
    expect(listIn(record)).toEqual([`**change** \`a_b.c\`: \`url\` changed${remark}, in all 3 locations`])
  })

  it('names the actions of a statement that is too long to show', () => {
    const policy = (...Statement) => ({ policy: JSON.stringify({ Statement }) })
    const old = { Effect: 'Deny', Action: 's3:*', Resource: 'a' }
    const added = { Effect: 'Allow', Action: ['iam:*'], Resource: 'x'.repeat(80) }
    expect(linesFor(update('a_b.c', policy(old), policy(old, added)))[0]).toContain('now with `Allow` for `["iam:*"]`')
  })

  const image = (tag) => ({ image: `111111111111.dkr.ecr.eu-north-1.amazonaws.com/shop/api:${tag}` })
  const label = (value) => ({
    labels: { env: value },
    effective_labels: { env: value },
    terraform_labels: { env: value },
  })
  it.each([
    [{ size: 1 }, { size: 2 }, '`size` `1` → `2`'],
    [{ note: 'x' }, {}, '`note` = `"x"` removed'],
    [{ note: 'x'.repeat(200) }, { note: 'y'.repeat(200) }, '`note` changed'],
    [image(1), image(2), '`image` `"…/api:1"` → `"…/api:2"`'],
    [{ ports: [1, 2] }, { ports: [1, 3] }, '`ports` now with `3` in place of `2`'],
    [{ ports: [1, 2] }, { ports: [2] }, '`ports` now without `1`'],
    [label('a'), label('b'), 'the label `env` `"a"` → `"b"`'],
    [{ tags: { a: '1' }, tags_all: { a: '1' } }, { tags: {}, tags_all: { a: '2' } }, 'the tag `a` `"1"` → `"2"`'],
    [{ ingress: [] }, { ingress: [SSH] }, '`ingress` now with tcp 22 from `0.0.0.0/0`'],
    [{ versioning: [{ on: true }] }, { versioning: [{ on: false }] }, '`versioning.on` `true` → `false`'],
  ])('words %j becoming %j', (before, after, words) => {
    expect(linesFor(update('aws_x.it', before, after))).toEqual([`**change** \`aws_x.it\`: ${words}`])
  })

  it.each([
    [
      'aws_security_group_rule',
      { type: 'egress', protocol: '-1', from_port: 0, to_port: 0, cidr_blocks: ['::/0'] },
      'any protocol to `::/0`',
    ],
    [
      'google_compute_firewall',
      { allow: [{ protocol: 'tcp', ports: ['22', '80'] }], source_ranges: ['0.0.0.0/0'] },
      'tcp 22, 80 from `0.0.0.0/0`',
    ],
    [
      'google_compute_firewall',
      { deny: [{ protocol: 'udp' }], source_tags: ['web'] },
      'deny udp on every port from `web`',
    ],
    [
      'azurerm_network_security_rule',
      { access: 'Allow', protocol: 'Tcp', destination_port_range: '3389', source_address_prefix: '*' },
      'tcp 3389 from `*`',
    ],
    ['aws_lb_listener', { protocol: 'HTTP', port: 80 }, '`protocol` = `"HTTP"`'],
    ['aws_x', { ...SSH, ip_protocol: '**' }, '`cidr_ipv4` = `"0.0.0.0/0"`; `ip_protocol` = `"**"`'],
  ])('words a new %s', (type, values, words) => {
    expect(linesFor(create(`${type}.it`, values))).toEqual([`**add** \`${type}.it\`: ${words}`])
  })

  it('shows no secret, in a value, a key or an address', () => {
    const secret = 'correct-horse-battery'
    const { edits } = resultOf('us-east-1', [
      update('aws_x.a', { password: 'old-old-old' }, { password: secret }, { after_sensitive: { password: true } }),
      update(`aws_x.b["${secret}"]`, { url: 'a', tags: {} }, { url: `db://${secret}@host`, tags: { [secret]: 'x' } }),
      create('aws_x.c', { ...SSH, cidr_ipv4: secret }),
    ])
    expect(JSON.stringify(edits)).not.toMatch(/horse|old-old/)
    expect(JSON.stringify(edits)).toContain('db://(sensitive value)@host')
  })

  it('gives a module and a `for_each` one line each', () => {
    const queues = times(4, (index) => create(`aws_sqs_queue.q["${index}"]`))
    const vpc = ADDRESSES.slice(0, 10).map((address) => create(address))
    expect(linesFor(...vpc, ...queues, create('aws_x.one'))).toEqual([
      '**add** `aws_x.one`',
      '**add** 4 objects of `aws_sqs_queue.q`',
      '**add** 10 objects of `module.vpc`: 6 `aws_subnet`, 3 `aws_route_table` and 1 `aws_vpc`',
    ])
  })

  it('keeps apart the one object that gets another value than the rest', () => {
    const sized = (index) => update(`aws_x.it[${index}]`, { size: 1 }, { size: index === 7 ? 99 : 2 })
    expect(linesFor(...times(20, sized))).toEqual([
      '**change** `aws_x.it[7]`: `size` `1` → `99`',
      '19 objects of `aws_x.it` only get `size` `1` → `2`',
    ])
  })

  it('gives one line to a value that every location has its own of, and to a region that the code names', () => {
    const regions = [...THREE, 'us-west-2']
    const changesIn = (_, index) => [
      update('aws_x.a', { n: 0 }, { n: index + 1 }),
      update('aws_x.b', {}, { peer: 'us-east-1' }),
    ]
    expect(listIn(inEach(changesIn, {}, regions))).toEqual([
      '**change** `aws_x.a`: `n` (the values differ by location), in all 4 locations',
      '**change** `aws_x.b`: `peer` = `"us-east-1"`, in all 4 locations',
    ])
  })

  it('counts each object of each location exactly once, however much it merges', () => {
    const change = fc.record({
      make: fc.constantFrom(create, remove, update, replace),
      module: fc.nat(4),
      value: fc.nat(3),
      only: fc.nat(5),
    })
    fc.assert(
      fc.property(fc.array(change, { minLength: 1, maxLength: 120, size: 'max' }), (all) => {
        const changesIn = (_, at) =>
          all.flatMap(({ make, module, value, only }, index) =>
            only === at
              ? []
              : make(
                  `module.m${module}.aws_t${value}.r${index}`,
                  { [`a${module}`]: 9 },
                  make.length > 2 ? { [`a${module}`]: value } : undefined,
                ),
          )
        const { entries } = inEach(changesIn)
        const lines = fleetEdits(entries, 12)
        for (const entry of entries)
          for (const [verb, key] of Object.entries({
            add: 'create',
            change: 'update',
            replace: 'replace',
            destroy: 'delete',
          })) {
            const own = lines.filter(({ edit, locations }) => edit.verb === verb && locations.includes(entry))
            expect(sum(own.map(({ edit }) => objectsIn(edit)))).toBe(entry.counts[key])
          }
      }),
      { numRuns: 10 },
    )
  })
})

describe('a replacement or a delete', () => {
  it.each([
    [
      replace('aws_x.it', { a: 1 }, { a: 2 }, { replace_paths: [['a']] }),
      'replace_because_cannot_update',
      'forced by `a`',
    ],
    [replace('aws_x.it', {}, {}), 'replace_by_triggers', 'set off by `replace_triggered_by`'],
    [replace('aws_x.it', {}, {}), 'replace_because_tainted', 'it is tainted'],
    [remove('aws_x.it'), 'delete_because_no_resource_config', 'no longer in the code'],
    [remove('aws_x.it'), 'delete_because_each_key', 'its key left `for_each`'],
    [remove('aws_x.it'), 'a_reason_of_a_later_version', '`a_reason_of_a_later_version`'],
  ])('gives its reason on the first screen and in the plan (%#)', (change, reason, words) => {
    const result = resultOf('us-east-1', [because(reason, change)])
    expect(listIn(recordOf([result]))[0]).toContain(`(${words})`)
    expect(result.text.split('\n')[0]).toContain(`: ${words.replaceAll('`', '')}`)
  })

  it('are drawn differently', () => {
    const { text } = resultOf('us-east-1', [replace('aws_x.a', {}, {}), remove('aws_x.b')])
    expect(text.match(/.* resource/g)).toEqual(['- resource', '-/+ resource'])
  })
})

describe('a region that is moved', () => {
  it('is two lines, with every type that is lost and exactly where', () => {
    const [lost, added, ...others] = listIn(regionMoved())
    expect(lost).toMatch(
      /^\*\*destroy\*\* 42 objects in `ap-south-1` \(the location is retired\): [^:]{0,80}1 `aws_db_instance`/,
    )
    for (const address of ADDRESSES) expect(lost).toContain(`\`${address.split('.')[2]}\``)
    expect([added.split(':')[0], others]).toEqual(['**add** 42 objects in `ap-southeast-2`', []])
  })

  it.each([
    ['whole', 12, 42],
    ['by name', 100, undefined],
  ])('keeps what is destroyed %s when the comment is cut, and the job summary has all', (_, padding, whole) => {
    const record = regionMoved(padding)
    const { body, parts } = renderComment(record, 'infra', OPTIONS)
    expect(body.match(/will be destroyed/g)).toHaveLength(42)
    expect(body.match(/will be created/g).length).toBeLessThan(42)
    if (whole) expect(body.match(/^- }$/gm)).toHaveLength(whole)
    if (whole) expect(shown(decodeRecord(body, parts)).match(/^- }$/gm)).toHaveLength(whole)
    const summary = renderDocument(record, OPTIONS, SUMMARY_BUDGET)
    expect(summary.match(/^[-+] }$/gm)).toHaveLength(84)
    expect(summary).not.toContain('left out')
  })

  it('is in the past after the apply', () => {
    const record = withAcceptance(regionMoved(), ['ap-south-1'])
    expect(shown(partlyApplied(record, 1))).toMatch(/will destroy[^]*Back the data up/)
    const text = shown(partlyApplied(record, 2))
    expect(text).not.toMatch(/will destroy|Back the data up|CAUTION|WARNING/)
    expect(text).toMatch(
      /\*\*destroyed\*\* 42 objects in `ap-south-1`[^]*Findings on what was applied: \[`destroy-data`\]/,
    )
  })
})

describe('packaging', () => {
  const repackaged = (stamp, type = 'null_resource') =>
    replace(
      `${type}.archive`,
      { triggers: { at: '1', file: 'a.zip' } },
      { triggers: { at: stamp, file: 'a.zip' } },
      { replace_paths: [['triggers']] },
    )
  const provisioner = (when) => `provisioner "local-exec" {\n ${when}\n command = "x"\n }`

  it.each([
    ['null_resource', '', []],
    ['null_resource', provisioner(''), []],
    ['terraform_data', '', []],
    ['local_file', '', []],
    ['null_resource', provisioner('when = destroy'), ['destroy']],
    ['random_password', '', ['destroy']],
    ['aws_instance', '', ['destroy']],
  ])('replaces a %s with %j and raises %j', async (type, body, rules) => {
    const source = `resource "${type}" "archive" {\n${body}\n}`
    expect(await rulesIn({ at: 'us-east-1', changes: [repackaged('2', type)], source })).toEqual(rules)
  })

  it('raises the alarm where only the plan tells of a provisioner', async () => {
    const resources = [
      { mode: 'managed', type: 'null_resource', name: 'archive', provisioners: [{ type: 'local-exec' }] },
    ]
    const json = { configuration: { root_module: { resources } } }
    expect(await rulesIn({ at: 'us-east-1', changes: [repackaged('2')], json })).toEqual(['destroy'])
  })

  const site = { volatile: ['null_resource.archive.triggers.at', 'tags.Run'] }
  const stamped = (stamp, size = 2) => [
    repackaged(stamp),
    update('aws_x.it', { size: 1, tags: { Run: '0' } }, { size, tags: { Run: stamp } }),
  ]

  it('splits no group, and comes last', () => {
    const record = inEach((id, index) => stamped(`12:0${index}`), { site })
    expect(Object.keys(record.texts)).toHaveLength(1)
    expect(shown(record)).toContain('tags.Run = <volatile>')
    expect(listIn(record)).toEqual([
      '**change** `aws_x.it`: `size` `1` → `2`; `tags.Run`, which is volatile, in all 3 locations',
      expect.stringMatching(/^replace `null_resource.archive`.*a helper, so nothing is lost/),
    ])
  })

  it('still shows a volatile value that all have, and the log has each', () => {
    expect(shown(inEach(() => stamped('12:00'), { site }))).toContain('tags.Run = "0" -> "12:00"')
    expect(resultOf('us-east-1', stamped('12:07'), { site }).text).toContain('tags.Run = "0" -> "12:07"')
  })

  it('hides no other difference, though it has the same value', () => {
    expect(Object.keys(inEach((id, index) => stamped(`${index + 5}`, `${index + 5}`), { site }).texts)).toHaveLength(3)
    expect(Object.keys(inEach((id, index) => stamped(`12:0${index}`)).texts)).toHaveLength(3)
  })
})

describe("a location's own values", () => {
  const plansFor = (names) =>
    Object.keys(inEach((id) => [create('aws_x.it', { name: names[id] })], {}, Object.keys(names)).texts)

  it.each([
    { 'europe-west1': 'EUROPE-WEST1', 'us-central1': 'US-CENTRAL1' },
    { westeurope: 'West Europe', eastus2: 'East US 2' },
    { westeurope: 'stappwesteurope01', eastus2: 'stappeastus201' },
    {
      'us-east-1': 'logs_us_east_1 logsuseast1 use1-a',
      'ap-southeast-2': 'logs_ap_southeast_2 logsapsoutheast2 apse2-a',
    },
  ])('include its region in %j', (names) => {
    expect(plansFor(names)).toHaveLength(1)
  })

  it.each([
    { eastus: 'eastus2', westus: 'westus2' },
    { centralus: 'southcentralus', westus: 'southwestus' },
    { 'us-east-1': 'US-EAST-1', 'eu-west-1': 'eu-west-1' },
  ])('do not make one plan of %j', (names) => {
    expect(plansFor(names)).toHaveLength(2)
  })

  it.each([
    [
      'azurerm_user_assigned_identity',
      '/subscriptions/11111111-2222-3333-4444-555555555555',
      '/resourceGroups/rg/providers/x/app',
    ],
    ['google_x', 'organizations/1234567890', '/roles/app'],
  ])('never include what holds a %s', (type, scope, rest) => {
    const changes = [
      keep(`${type}.app`, { id: scope + rest }),
      create('azurerm_role_assignment.it', { name: 'a', role_definition_name: 'Owner', scope }),
    ]
    const text = shown(inEach(() => changes, {}, ['westeurope', 'eastus']))
    expect(text).toContain(`\`role_definition_name\` = \`"Owner"\`; \`scope\` = \`"${scope}"\``)
    expect(text).toContain(`scope = "${scope}"`)
  })
})

it('shows a policy that becomes unknown line by line', () => {
  const policy = JSON.stringify({
    Statement: [{ Effect: 'Allow', Action: 's3:GetObject', Resource: 'arn:aws:s3:::logs/*' }],
  })
  const { text } = resultOf('us-east-1', [
    update('aws_iam_policy.it', { policy }, {}, { after_unknown: { policy: true } }),
  ])
  expect(text).toMatch(
    /^! {3}policy = <<EOT\n[^]*^ +"Action": "s3:GetObject",\n[^]*^! {3}EOT -> \(known after apply\)$/m,
  )
})

it("has the cause in a failed rollout's red box, and no note on the plan", () => {
  const record = inEach(() => [create('aws_x.it')], { notes: ['account not verified.'] })
  for (const notes of [undefined, ['account not verified.']]) {
    const [, box] = shown(partlyApplied(record, 1, { status: 'failed', error: 'Its plan changed.', notes })).split(
      '\n\n',
    )
    expect(box).toMatch(/CAUTION[^]*Its plan changed/)
    expect(box).not.toContain('not verified')
  }
})

it.each([
  ['one plan', () => 0, 3],
  ['a plan each', (index) => index, 6],
])('keeps the record of 3,000 locations with %s small', (_, planOf, mostParts) => {
  const result = resultOf(
    'us-east-1',
    times(10, (index) => update(`aws_x.r${index}`, { [`a${index}`]: 0 }, { [`a${index}`]: 1 })),
  )
  const results = times(3000, (index) => {
    const edits = [{ ...result.edits[0], address: noise(`${planOf(index)}`, 30) }, ...result.edits.slice(1)]
    return { ...result, id: `s${index}/us-east-1`, state: noise(`${index}`, 16), planKey: `${planOf(index)}`, edits }
  })
  const { body, parts } = renderComment(recordOf(results), 'infra', OPTIONS)
  expect(body.length).toBeLessThan(65_536)
  expect(parts.length).toBeLessThanOrEqual(mostParts)
  expect(shown(decodeRecord(body, parts))).toContain('**change**')
})

it('does not list as still to apply what only failed its health check, also when that is tried again', () => {
  const failedCheck = { status: 'failed', error: 'unhealthy', unchecked: true }
  const first = partlyApplied(recordOf([resultOf('us-east-1', [create('aws_x.it')])]), 0, {
    ...failedCheck,
    wasTouched: true,
    wasApplied: true,
  })
  const running = withProgress(first, {
    isRunning: true,
    marks: { 'us-east-1': { status: 'skipped', isRunning: true } },
  })
  const second = withProgress(running, { isRunning: false, marks: { 'us-east-1': failedCheck } })
  for (const record of [first, running, second]) expect(listIn(record)).toEqual(['**added** `aws_x.it`'])
})

it('renders the record of the first release', () => {
  const text = shown(decodeRecord(readFileSync(new URL('../formats/record-v1.md', import.meta.url), 'utf8'), []))
  expect(text).toMatch(/`eu-west-1` will destroy[^]*Same plan in 2 locations[^]*bucket = "logs-<region>"/)
  expect(text).not.toContain('`us-east-1` will destroy')
})
