import type { Fields } from '../../src/common/json.js'
import type { State } from '../../src/plan/state.js'
import { type Allowed, type Finding, publishable, toFindings } from '../../src/risks/finding.js'
import { risksOfPlan } from '../../src/risks/index.js'
import { type PlacedPlan, placePlanIn, type Site } from '../../src/risks/places/placed-plan.js'
import type { ToolName } from '../../src/source/reader.js'
import { type Entry, planOf, secretsOf } from '../plan/builder.js'
import { readerOf, ROOT } from '../source/fixtures.js'

/** A location and its plan. */
export interface Scene {
  /** The location's region, or all that is known of it. */
  at: string | Partial<Site>
  changes?: Entry[]
  drift?: Entry[]
  /** Further top-level fields of the plan. */
  json?: Fields
  /** `main.tf`, or files by path. */
  source?: string | Record<string, string>
  tool?: ToolName
  state?: State
  allow?: Allowed[]
}

export async function placedIn({ at, changes = [], drift, json, source, tool, state }: Scene): Promise<PlacedPlan> {
  const given = typeof at === 'string' ? { region: at } : at
  const site = {
    tool: tool ?? 'terraform',
    command: tool ?? 'terraform',
    id: given.region ?? 'prod',
    regions: given.region ? [given.region] : [],
    ...given,
  }
  const files = typeof source === 'string' ? { 'main.tf': source } : source
  const scope = files && { module: (await readerOf(files, tool).root(ROOT)).module, variables: { region: site.region } }
  return placePlanIn(site, planOf(changes, { resource_drift: drift, ...json }), scope, state)
}

export async function findingsIn(scene: Scene): Promise<Finding[]> {
  const placed = await placedIn(scene)
  const findings = toFindings(risksOfPlan(placed), placed.site.id, scene.allow ?? [])
  return publishable(findings, secretsOf(placed.plan), '/repo')
}

export async function rulesIn(scene: Scene): Promise<string[]> {
  return (await findingsIn(scene)).map(({ rule }) => rule)
}

export const ACCOUNT = '111111111111'
export const OTHER_ACCOUNT = '222222222222'
const SUBSCRIPTION = '11111111-1111-1111-1111-111111111111'

export function queueIn(region: string, account = ACCOUNT): Fields {
  return { name: 'jobs', arn: `arn:aws:sqs:${region}:${account}:jobs` }
}

/** For each cloud, an ordinary regional object and what a test needs around it. */
export const CLOUDS = [
  {
    provider: 'aws',
    type: 'aws_sqs_queue',
    valuesIn: queueIn,
    home: 'eu-west-1',
    old: 'us-east-1',
    account: ACCOUNT,
    otherAccount: OTHER_ACCOUNT,
    regionArgument: 'region',
    dataType: 'aws_db_instance',
    globalType: 'aws_iam_role',
    caller: { type: 'aws_caller_identity', attribute: 'account_id' },
    accountSetting: (id: string) => `allowed_account_ids = ["${id}"]`,
  },
  {
    provider: 'google',
    type: 'google_compute_address',
    valuesIn: (region: string, project = 'shop-prod'): Fields => ({ name: 'jobs', region, project }),
    home: 'europe-west1',
    old: 'us-central1',
    account: 'shop-prod',
    otherAccount: 'shop-dev',
    regionArgument: 'region',
    dataType: 'google_sql_database_instance',
    globalType: 'google_compute_network',
    caller: { type: 'google_client_config', attribute: 'project' },
    accountSetting: (id: string) => `project = "${id}"`,
  },
  {
    provider: 'azurerm',
    type: 'azurerm_public_ip',
    valuesIn: (location: string, subscription = SUBSCRIPTION): Fields => ({
      name: 'jobs',
      location,
      id: `/subscriptions/${subscription}/resourceGroups/shop/providers/Microsoft.Network/publicIPAddresses/jobs`,
    }),
    home: 'westeurope',
    old: 'eastus',
    account: SUBSCRIPTION,
    otherAccount: '22222222-2222-2222-2222-222222222222',
    regionArgument: 'location',
    dataType: 'azurerm_storage_account',
    globalType: 'azurerm_resource_group',
    caller: { type: 'azurerm_client_config', attribute: 'subscription_id' },
    accountSetting: (id: string) => `subscription_id = "${id}"`,
  },
]

export const CLOUDS_WITH_DEFAULT_REGION = CLOUDS.filter(({ provider }) => provider !== 'azurerm')

/** An HCL block with each item on a line of its own. */
export function block(header: string, ...lines: string[]): string {
  return `${header} {\n${lines.join('\n')}\n}\n`
}

/** The block of the resource at an address like `aws_sqs_queue.jobs`. */
export function resource(address: string, ...lines: string[]): string {
  return block(`resource "${address.replace('.', '" "')}"`, ...lines)
}
