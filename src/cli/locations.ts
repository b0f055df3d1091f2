import { ids } from '../common/lists.js'
import { codeList } from '../common/words.js'
import { select } from '../matrix/selector.js'
import { findingsJson, RESULTS_VERSION } from '../report/results-json.js'
import { columns, findingsText, type Paint } from '../report/terminal.js'
import { paragraphs } from '../report/markdown.js'
import type { Runtime } from '../engine/runtime.js'
import { sharedStateFindings } from '../engine/plan-fleet.js'
import { inspectionOf, isStateKnown, openFleet } from '../engine/fleet.js'

/** The matrix in rollout order, with each state. It runs no Terraform. */
export async function locations(
  runtime: Runtime,
  selectors: string[],
  format: Paint | 'json',
): Promise<{ text: string; isValid: boolean }> {
  const fleet = await openFleet(runtime)
  for (const note of fleet.notes) runtime.log.warn(note)
  const empty = fleet.locations.filter(({ id, generate }) => !generate && inspectionOf(fleet, id).source.isEmpty)
  if (empty.length > 0) runtime.log.warn(`There are no Terraform files for ${codeList(ids(empty))}. Check \`dir\`.`)
  const shared = sharedStateFindings(fleet)
  const rows = select(fleet.locations, selectors).map(
    ({ id, stack, account, region, regions, workspace, wave, retire }) => {
      const inspection = inspectionOf(fleet, id)
      const state = isStateKnown(inspection) ? inspection.identity : `known after generate, workspace=${workspace}`
      return { id, stack, account, region, regions, workspace, state, wave, retire }
    },
  )
  const findings = rows.flatMap(({ id }) => shared.get(id) ?? [])
  const isValid = findings.length === 0
  if (format === 'json')
    return {
      isValid,
      text: JSON.stringify({ version: RESULTS_VERSION, locations: rows, findings: findingsJson(findings) }, null, 2),
    }

  const table = rows.map(({ id, wave, state, retire }, index) => [
    String(index + 1),
    String(wave),
    retire ? `${id} (retire)` : id,
    state,
  ])
  return {
    isValid,
    text: paragraphs(columns([['Order', 'Wave', 'Location', 'State'], ...table]), findingsText(findings, format)),
  }
}
