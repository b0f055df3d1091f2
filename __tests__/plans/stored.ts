import { readFileSync } from 'node:fs'
import { describeChanges } from '../../src/engine/plan/changes.js'
import { readPlan } from '../../src/plan/read-plan.js'
import { placePlanIn } from '../../src/risks/places/placed-plan.js'
import { SourceReader } from '../../src/source/reader.js'
import { disk } from '../../src/engine/disk.js'
import { changed } from '../approval/fixtures.js'
import { secretsOf } from '../plan/builder.js'

const FOLDER = new URL('.', import.meta.url).pathname
const { module } = await new SourceReader(disk, 'terraform').root(FOLDER)

export const REGIONS = ['us-east-1', 'eu-west-1', 'ap-southeast-2']
export const stored = (file: string) => readFileSync(FOLDER + file, 'utf8')

/** The result of a stored plan, with its whole `text`. `edit` changes the JSON first. */
export function realResult(day: number, region: string, edit = (json: string) => json) {
  const plan = readPlan(JSON.parse(edit(stored(`day-${day}-${region}.json`))))
  const site = { id: region, tool: 'terraform', regions: [region], region }
  const placed = placePlanIn(site, plan, { module, variables: {} })
  const described = describeChanges({ placed, secrets: secretsOf(plan), startsEmpty: day === 1 })
  return { ...changed(region, described), text: described.text }
}
