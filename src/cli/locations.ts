import type { Listing } from '../engine/index.js'
import { paragraphs } from '../report/markdown.js'
import { findingsJson, RESULTS_VERSION } from '../report/results-json.js'
import { columns, findingsText, type Paint } from '../report/terminal.js'

export function locationsText({ locations, findings }: Listing, format: Paint | 'json'): string {
  if (format === 'json')
    return JSON.stringify({ version: RESULTS_VERSION, locations, findings: findingsJson(findings) }, null, 2)
  const table = locations.map(({ id, wave, state, retire }, index) => [
    String(index + 1),
    String(wave),
    retire ? `${id} (retire)` : id,
    state,
  ])
  return paragraphs(columns([['Order', 'Wave', 'Location', 'State'], ...table]), findingsText(findings, format))
}
