import { groupBy, ids } from '../../common/lists.js'
import { code, plural } from '../../common/words.js'
import { type Entry, isUnfinished, owesOnlyCheck, type PlanRecord } from '../../results/record.js'
import { hasWorkLeft } from '../../results/result.js'
import { locationsOf } from './grid.js'
import { everyLocation, whereText } from './where.js'

const MOST_WAVES = 6
const LONGEST_NAME = 60

/** The waves that have work, in one line, with the bakes between them and how far a rollout has come. */
export function wavesText(record: PlanRecord): string {
  const all = everyLocation(record)
  const hasWork = (entry: Entry): boolean => hasWorkLeft(entry) || entry.status === 'applied'
  const waves = [...groupBy(locationsOf(record), ({ wave }) => wave)]
    .flatMap(([number, members]) => (number !== undefined && members.some(hasWork) ? { number, members } : []))
    .sort((left, right) => left.number - right.number)
  if (waves.length < 2) return ''

  const current = waves.findIndex(({ members }) => members.some(isUnfinished))
  const start = Math.max(0, Math.min(current - 1, waves.length - MOST_WAVES))
  const steps = waves.slice(start, start + MOST_WAVES).flatMap(({ number, members }, index) => {
    const working = members.filter(hasWork)
    const [whole, part] = [whereText(ids(members), all, code, 2), whereText(ids(working), all, code, 2)]
    const where = part.length < whole.length ? part : whole
    const name = where.length > LONGEST_NAME ? plural(working.length, 'location') : where
    const owing = record.rollout ? [] : members.filter(owesOnlyCheck)
    const step = `(${number}) ${name}${owing.length > 0 ? ' awaiting a check' : stateOf(working)}`
    const bakeMs = members[0].bakeMs
    if (!bakeMs || start + index === waves.length - 1) return step
    const isBaking =
      record.rollout?.isRunning &&
      start + index === current &&
      !members.some((one) => hasWorkLeft(one) || one.isRunning)
    return [step, `${isBaking ? '▸ baking' : 'bake'} ${durationText(bakeMs)}`]
  })
  const later = waves.length - start - MOST_WAVES
  return [...(start > 0 ? [`${start} earlier`] : []), ...steps, ...(later > 0 ? [`${later} more`] : [])].join(' → ')
}

function stateOf(members: Entry[]): string {
  const applied = members.filter(({ status, isRunning }) => status === 'applied' && !isRunning).length
  const failed = members.filter(({ status }) => status === 'failed').length
  if (applied === members.length) return ' ✓'
  const words = [
    members.some(({ isRunning }) => isRunning) && '▸ under way',
    failed > 0 && `✗ ${failed} failed`,
    applied > 0 && `${applied} of ${members.length} applied`,
  ].filter(Boolean)
  return words.length > 0 ? ` ${words.join(', ')}` : ''
}

function durationText(milliseconds: number): string {
  const seconds = milliseconds / 1000
  return seconds % 3600 === 0 ? `${seconds / 3600} h` : seconds % 60 === 0 ? `${seconds / 60} min` : `${seconds} s`
}
