// A comment runs the default branch's workflow, so a pull request's change to `regions` reaches it only by the record.
import type { PlanRecord } from '../../approval/record.js'
import { isWorkflowFile } from '../steps/selection.js'
import type { Checkout } from './checkout.js'
import { gitOf, type Job } from './job.js'

/** Only a run of the pull request's own workflow knows them. Other runs keep what is stored. */
export function workflowInputsFor(
  { event, inputs }: Job,
  head: string,
  stored: PlanRecord | undefined,
): PlanRecord['workflowInputs'] {
  if (event.head === head) return { regions: inputs.regions, defaultWorkspace: inputs.defaultWorkspace }
  return stored?.head === head ? stored.workflowInputs : undefined
}

/** Makes this run use the planned inputs, if the pull request changes a workflow. */
export async function adoptWorkflowInputs(
  job: Job,
  head: string,
  { base }: Checkout,
  stored: PlanRecord | undefined,
): Promise<void> {
  const planned = workflowInputsFor(job, head, stored)
  const { source } = job.host
  if (!planned || !base || (planned.regions === source.regions && planned.defaultWorkspace === source.defaultWorkspace))
    return
  const git = gitOf(job)
  if ((await git.changedFiles((await git.obtain(base)).sha)).some(isWorkflowFile))
    job.host.source = { ...source, regions: planned.regions, defaultWorkspace: planned.defaultWorkspace }
}
