import { inert } from '../common/log.js'
import { plural } from '../common/words.js'
import type { Listing, StateContents } from '../engine/index.js'
import { paragraphs } from '../report/markdown.js'
import { findingsJson, RESULTS_VERSION } from '../report/results-json.js'
import { columns, findingsText, type Paint } from '../report/terminal.js'

const NO_STATE =
  'A location with no state plans to create everything. If it is deployed already, correct its `workspace` or its backend first.'

export function locationsText({ locations, findings, problems, unowned }: Listing, format: Paint | 'json'): string {
  if (format === 'json') {
    const listing = { locations, findings: findingsJson(findings), problems, unownedWorkspaces: unowned }
    return JSON.stringify({ version: RESULTS_VERSION, ...listing }, null, 2)
  }
  const table = locations.map(({ id, wave, state, retire, paused, contents }, index) => [
    String(index + 1),
    String(wave),
    `${id}${retire ? ' (retire)' : ''}${paused ? ' (paused)' : ''}`,
    ...(unowned ? [contentsText(contents)] : []),
    state,
  ])
  const strays = (unowned ?? []).map((stray) => [stray.workspace, contentsText(stray), stray.state])
  return paragraphs(
    columns([['Order', 'Wave', 'Location', ...(unowned ? ['Holds'] : []), 'State'], ...table]),
    strays.length > 0 && `No location owns these workspaces:\n${inert(columns(strays))}`,
    locations.some(({ contents }) => contents?.exists === false) && NO_STATE,
    findingsText(findings, format),
  )
}

function contentsText(contents: StateContents | undefined): string {
  if (!contents) return 'not read'
  if (!contents.exists) return 'no state'
  const { objects, regions, accounts } = contents
  const places = [regions.length > 0 && `in ${regions.join(', ')}`, accounts.length > 0 && `of ${accounts.join(', ')}`]
  return inert([plural(objects, 'object'), ...places].filter(Boolean).join(' '))
}
