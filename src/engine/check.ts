import path from 'node:path'
import { decodeText } from '../common/decode.js'
import { UserError } from '../common/errors.js'
import { LIMITS } from '../common/limits.js'
import { code } from '../common/words.js'
import { accountId, regionCodes } from '../config/values.js'
import { nearMiss } from '../matrix/checks.js'
import { countChanges } from '../plan/counts.js'
import { fingerprintOf } from '../plan/fingerprint.js'
import { findPlanJson } from '../plan/json-text.js'
import { hasChanges, type Plan } from '../plan/plan.js'
import { readPlan } from '../plan/read-plan.js'
import { addPlanSecrets } from '../plan/secret-sources.js'
import { withPlan } from '../results/record.js'
import type { Result } from '../results/result.js'
import { publishable, toFindings } from '../risks/finding.js'
import { risksOfPlan } from '../risks/index.js'
import { placePlanIn } from '../risks/placed-plan.js'
import { Secrets } from '../secrets/secrets.js'
import { SourceReader, type ToolName } from '../source/reader.js'
import { disk } from './disk.js'
import type { Outcome } from './outcome.js'

export interface CheckRequest {
  file: string
  region: string
  account?: string
  /** The root module's folder. */
  source?: string
  tool: ToolName
}

async function loadPlan({ file, tool }: CheckRequest): Promise<Plan> {
  const bytes = await disk.read(file, LIMITS.planBytes)
  if (!bytes) throw new UserError(`There is no file ${code(file)}. Give the output of \`${tool} show -json PLANFILE\`.`)
  return readPlan(findPlanJson(decodeText(bytes), code(file), tool))
}

/** The findings for any plan, as if it were the plan of one location in `region`. */
export async function check(request: CheckRequest): Promise<Outcome> {
  const regions = regionCodes([request.region])
  if (regions.length === 0) throw new UserError('`--region` is empty. Give the region that the plan is meant for.')
  const source =
    request.source === undefined
      ? undefined
      : await new SourceReader(disk, request.tool).root(path.resolve(request.source))
  if (source?.isEmpty)
    throw new UserError(
      `There are no Terraform files in ${code(request.source ?? '')}. Give \`--source\` the root module's folder.`,
    )

  const plan = await loadPlan(request)
  const id = regions.join(',')
  const site = {
    id,
    tool: request.tool,
    regions,
    region: regions.length === 1 ? id : undefined,
    accountId: request.account && accountId(request.account),
  }
  const secrets = new Secrets([...regions, site.accountId ?? ''])
  addPlanSecrets(secrets, plan)
  const placed = placePlanIn(site, plan, source && { module: source.module, variables: {} })
  const result: Result = {
    id,
    state: '',
    status: plan.errored ? 'failed' : hasChanges(plan) ? 'changes' : 'unchanged',
    fingerprint: fingerprintOf(plan, secrets.certain(), { volatile: [], root: '' }).value(),
    counts: countChanges(plan.changes, plan.outputs),
    findings: publishable(toFindings(risksOfPlan(placed), id, []), secrets, process.cwd()),
  }
  const notes = regions.flatMap((region) => nearMiss(region) ?? [])
  return {
    record: withPlan(undefined, { head: '', results: [result], scope: [id], leftOut: [], notes }),
    results: [result],
    route: 'none',
    failure: plan.errored
      ? 'Terraform marked this plan as errored, so it is incomplete. Fix the error, and plan again.'
      : undefined,
  }
}
