import path from 'node:path'
import pLimit from 'p-limit'
import { UserError } from '../../common/errors.js'
import { ids } from '../../common/lists.js'
import { code } from '../../common/words.js'
import { accountId, regionCodes } from '../../config/values.js'
import { nearMiss } from '../../matrix/checks.js'
import { fingerprintOf } from '../../plan/fingerprint/fingerprint.js'
import type { Plan } from '../../plan/plan.js'
import { addPlanSecrets } from '../../plan/secret-sources.js'
import type { Planned } from '../../results/record.js'
import { type Result, stateDigest, unplanned } from '../../results/result.js'
import { risksOfPlan } from '../../risks/index.js'
import { type PlacedPlan, placePlanIn } from '../../risks/places/placed-plan.js'
import { accountOfUnit, regionInPath, regionsOfProviders } from '../../risks/places/plan-site.js'
import type { Secrets } from '../../secrets/secrets.js'
import type { Module } from '../../source/module.js'
import { SourceReader } from '../../source/reader.js'
import { Cancelled, Processes } from '../../terraform/process/process.js'
import { describeChanges, tally } from '../plan/changes.js'
import { disk, isFolder } from '../disk.js'
import { describeFailure } from '../failure.js'
import { findingsOf, fleetFactsOf, withFleetFindings } from '../plan/fleet-findings.js'
import { loadPlan, type PlanFile, planFilesIn } from './plan-files.js'
import { withPolicy } from '../plan/policy.js'
import { ambientSecrets, type Runtime } from '../runtime.js'

const POLICIES_AT_ONCE = 4
const ERRORED = 'Terraform marked this plan as errored, so it is incomplete. Fix the error, and plan again.'

export interface CheckRequest {
  /** One plan JSON, or a folder of them. */
  plans: string
  region?: string
  account?: string
  /** The root module's folder. */
  source?: string
}

/** What holds for every plan of one check. */
interface Check {
  runtime: Runtime
  processes: Processes
  regions?: string[]
  accountId?: string
  module?: Module
  /** The regions of all the plans, as far as their paths tell. */
  allRegions: string[]
}

/** The findings for plans from any pipeline, each as the plan of one location. */
export async function check(runtime: Runtime, request: CheckRequest, head = ''): Promise<Planned> {
  const regions = request.region === undefined ? undefined : regionCodes([request.region])
  if (regions?.length === 0) throw new UserError('`--region` is empty. Give the region that the plan is meant for.')
  const isMany = isFolder(request.plans)
  if (!isMany && !regions)
    throw new UserError(
      `${code(request.plans)} is no folder. Give a folder of plans, or one plan and its region: \`tf-regions check PLAN.json --region REGION\`.`,
    )
  const files = isMany
    ? await planFilesIn(request.plans, runtime.toolName)
    : [{ id: regions?.join(',') ?? '', file: request.plans }]
  const shared: Check = {
    runtime,
    processes: new Processes(runtime.scratch, runtime.signal),
    regions,
    accountId: request.account && accountId(request.account),
    module: await readSource(runtime, request.source),
    allRegions: regions ?? files.flatMap(({ id }) => regionInPath(id) ?? []),
  }
  const results = await pLimit(POLICIES_AT_ONCE).map(files, (file) => checkFile(shared, file, isMany))
  if (runtime.signal.aborted) throw new Cancelled()
  return {
    head,
    isCheck: true,
    results: withFleetFindings({ config: {}, locations: [] }, runtime, results),
    scope: ids(files),
    leftOut: [],
    notes: regions?.flatMap((region) => nearMiss(region) ?? []) ?? [],
  }
}

async function readSource({ toolName }: Runtime, folder: string | undefined): Promise<Module | undefined> {
  if (folder === undefined) return undefined
  const { hasNoCode, module } = await new SourceReader(disk, toolName).root(path.resolve(folder))
  if (!hasNoCode) return module
  throw new UserError(`There are no Terraform files in ${code(folder)}. Give \`--source\` the root module's folder.`)
}

/** Of many plans, one that cannot be read fails alone. */
async function checkFile(shared: Check, { id, file }: PlanFile, isOneOfMany: boolean): Promise<Result> {
  const { runtime, processes, accountId, allRegions } = shared
  const tool = runtime.toolName
  const secrets = ambientSecrets(runtime, [id, ...id.split('/'), accountId, ...allRegions])
  const loading = loadPlan(file, path.relative(process.cwd(), file), tool)
  if (!isOneOfMany) await loading
  try {
    const { plan, json } = await loading
    addPlanSecrets(secrets, plan)
    const placed = place(shared, id, plan)
    const result = resultOf(shared, placed, secrets)
    if (plan.errored) return { ...result, status: 'failed', error: ERRORED }
    const { region } = placed.site
    return await withPolicy(runtime, processes, result, {
      planJson: runtime.policy ? JSON.stringify(json) : '',
      secrets,
      variables: { TF_REGIONS_LOCATION: id, TF_REGIONS_REGION: region, TF_REGIONS_ACCOUNT_ID: accountId },
      cwd: runtime.source.workingDirectory,
    })
  } catch (cause) {
    return { ...unplanned(id, id, 'failed'), error: describeFailure(cause, secrets, { tool, command: tool }).error }
  }
}

function place({ runtime: { toolName: tool }, regions, accountId, module }: Check, id: string, plan: Plan): PlacedPlan {
  const placeIn = (known: string[]): PlacedPlan => {
    const region = known.length === 1 ? known[0] : undefined
    const site = { id, tool, command: tool, accountId, regions: known, region }
    return placePlanIn(site, plan, module && { module, variables: {} })
  }
  if (regions?.length === 1) return placeIn(regions)
  const ofProviders = regionsOfProviders(placeIn([]))
  const ofPath = regionInPath(id, ofProviders)
  return placeIn(ofPath && (regions?.includes(ofPath) ?? true) ? [ofPath] : (regions ?? ofProviders))
}

function resultOf({ runtime, allRegions }: Check, placed: PlacedPlan, secrets: Secrets): Result {
  const { plan, site } = placed
  // Only a comment shows the plans themselves, and their text is much of the work.
  const { text, ...changes } = runtime.runner ? describeChanges({ placed, secrets, startsEmpty: false }) : tally(plan)
  if (text) runtime.log.section(site.id, text)
  const inAccount = { ...placed, site: { ...site, account: accountOfUnit(placed) } }
  return {
    id: site.id,
    state: stateDigest(site.id),
    fingerprint: fingerprintOf(plan, secrets.certain(), { volatile: [], root: '' }).value(),
    ...changes,
    findings: findingsOf({ runtime }, site.id, risksOfPlan(placed), secrets),
    // A variable may hold another unit's output, so none counts as written by hand.
    ...fleetFactsOf(inAccount, secrets, { regions: allRegions, written: {}, root: process.cwd() }),
  }
}
