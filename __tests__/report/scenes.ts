// Changes as a reviewer meets them, each from plan JSON to a record.
import { describeChanges } from '../../src/engine/plan/changes.js'
import { toFindings } from '../../src/risks/finding.js'
import { risksOfPlan } from '../../src/risks/index.js'
import { placePlanIn } from '../../src/risks/places/placed-plan.js'
import { withProgress } from '../../src/rollout/progress.js'
import { changed, recordOf, unchanged } from '../approval/fixtures.js'
import { create, planOf, remove, secretsOf, update } from '../plan/builder.js'
import { times } from './fixtures.js'

export const THREE = ['us-east-1', 'eu-west-1', 'ap-south-1']
export const FIVE = [...THREE, 'us-west-2', 'eu-central-1']
export const THIRTY = ['us', 'eu', 'ap'].flatMap((area) =>
  ['east', 'west', 'north', 'south', 'central'].flatMap((side) => [`${area}-${side}-1`, `${area}-${side}-2`]),
)

/** `site` holds further facts of the location, and `json` further fields of the plan. */
export function resultOf(id, changes, { site = {}, json = {}, source = undefined, ...more } = {}) {
  const region = id.split('/').at(-1)
  const plan = planOf(changes, { configuration: { root_module: {} }, ...json })
  const placed = placePlanIn(
    { id, tool: 'terraform', command: 'terraform', regions: [region], region, ...site },
    plan,
    source,
  )
  const { text, ...described } = describeChanges({ placed, secrets: secretsOf(plan), startsEmpty: false })
  return { ...changed(id, { ...described, region, findings: toFindings(risksOfPlan(placed), id, []), ...more }), text }
}

export const because = (action_reason, entry) => ({ ...entry, action_reason })

/** 42 objects in nine modules. */
const MODULES = {
  vpc: { aws_vpc: 1, aws_subnet: 6, aws_route_table: 3, aws_route_table_association: 6, aws_internet_gateway: 1 },
  web: { aws_security_group: 2, aws_lb: 1, aws_lb_listener: 2, aws_lb_target_group: 1 },
  db: { aws_db_instance: 1, aws_db_subnet_group: 1, aws_db_parameter_group: 1 },
  key: { aws_kms_key: 1, aws_kms_alias: 1 },
  assets: { aws_s3_bucket: 1, aws_s3_bucket_policy: 1, aws_s3_bucket_versioning: 1 },
  worker: { aws_lambda_function: 1, aws_lambda_permission: 2 },
  logs: { aws_cloudwatch_log_group: 2 },
  alerts: { aws_sns_topic: 1, aws_sns_topic_subscription: 2 },
  settings: { aws_appconfig_environment: 3 },
}
export const ADDRESSES = Object.entries(MODULES).flatMap(([module, types]) =>
  Object.entries(types).flatMap(([type, count]) => times(count, (index) => `module.${module}.${type}.this[${index}]`)),
)

const tagged = (address, before = {}, after = {}) =>
  update(address, { tags_all: { team: 'pay' }, ...before }, { tags_all: { team: 'pay', budget: 'north' }, ...after })
export const SSH = { ip_protocol: 'tcp', from_port: 22, to_port: 22, cidr_ipv4: '0.0.0.0/0' }

export const tagWithOneChange = (objects = 22) =>
  recordOf(
    THREE.map((id) =>
      resultOf(id, [
        ...times(objects, (index) => tagged(ADDRESSES[index] ?? `aws_sqs_queue.q${index}`)),
        tagged('aws_sqs_queue.pay', { description: 'private' }, { description: 'public' }),
        create('aws_vpc_security_group_ingress_rule.ssh', SSH),
      ]),
    ),
  )

/** `padding` lengthens each object's text. */
export function regionMoved(padding = 0) {
  const values = (address, region) => ({
    name: `${address.split('.')[1]}-${region}`,
    ...Object.fromEntries(times(padding, (index) => [`setting_${index}`, `value ${index} of ${address}`])),
  })
  const [added, retired] = ['ap-southeast-2', 'ap-south-1']
  return recordOf([
    ...THREE.slice(0, 2).map((id) => unchanged(id, { wave: 1 })),
    resultOf(
      added,
      ADDRESSES.map((address) => create(address, values(address, added))),
      { wave: 1 },
    ),
    resultOf(
      retired,
      ADDRESSES.map((address) => remove(address, values(address, retired))),
      { site: { retire: 'destroy' }, wave: 2 },
    ),
  ])
}

/** `app` gets a new image, which one region lacks memory for. `db` changes only in `prod`. Each account is a wave. */
export function fleet(accounts = ['dev', 'stage', 'prod'], regions = FIVE) {
  const resultIn = (stack, account, region, wave) => {
    const [id, more] = [`${stack}/${account}/${region}`, { wave, bakeMs: 600_000, site: { account } }]
    if (stack === 'db' && account !== 'prod') return unchanged(id, { region, wave, bakeMs: more.bakeMs })
    if (stack === 'db')
      return resultOf(
        id,
        [update('aws_db_instance.main', { backup_retention_period: 7 }, { backup_retention_period: 30 })],
        more,
      )
    const memory = account === 'prod' && region === 'ap-south-1' ? 256 : 1024
    const before = { image_uri: `registry.${region}.example/api:1.4`, memory_size: 1024 }
    return resultOf(
      id,
      [
        update('aws_lambda_function.api', before, {
          image_uri: `registry.${region}.example/api:1.5`,
          memory_size: memory,
        }),
      ],
      more,
    )
  }
  return recordOf(
    accounts.flatMap((account, index) =>
      ['db', 'app'].flatMap((stack) => regions.map((region) => resultIn(stack, account, region, index + 1))),
    ),
  )
}

/** The first `count` locations with changes are applied. `next` is the mark of the one after them. */
export function partlyApplied(record, count, next = { status: 'skipped', isRunning: true }) {
  const changing = record.entries.filter(({ status }) => status === 'changes')
  const markAt = (index) =>
    index < count
      ? { status: 'applied', wasTouched: true, wasApplied: true }
      : index === count
        ? next
        : { status: 'skipped' }
  const marks = Object.fromEntries(changing.map(({ id }, index) => [id, markAt(index)]))
  return withProgress(record, { marks, isRunning: count < changing.length && next.status !== 'failed' })
}
