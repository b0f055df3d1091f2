// Finds a location's own words in a text.
import { isRegionCode, KNOWN_REGIONS } from '../../clouds/index.js'
import { memoized } from '../../common/lists.js'

/** How a region can be written, by the name that stands for each way. */
export const SPELLINGS = ['region', 'REGION', 'Region', 'region_respelled', 'region_joined', 'region_short'] as const
export type Spelling = (typeof SPELLINGS)[number]

const regionPattern = memoized(patternOf)

export function replaceWord(text: string, word: string, replacement: (found: string) => string): string {
  return text.replace(new RegExp(`(?<![A-Za-z0-9])${word.replace(/\W/g, '\\$&')}(?![A-Za-z0-9])`, 'g'), replacement)
}

/** Finds `EUROPE-WEST1`, `West Europe`, `us_east_1`, `use1` and `stwesteurope01`, but no part of another region. */
export function replaceRegion(
  text: string,
  region: string,
  replacement: (found: string, as: Spelling) => string,
): string {
  // A code that no cloud has may be as short as `eu`, and is found in too many words.
  if (!isRegionCode(region)) return replaceWord(text, region, (found) => replacement(found, 'region'))
  return text.replace(regionPattern(region), (found, own: string | undefined) =>
    own ? replacement(found, spellingOf(found, region)) : found,
  )
}

function patternOf(region: string): RegExp {
  const letters = (name: string, between: string): string => [...name.replace(/\W/g, '')].join(between)
  const others = KNOWN_REGIONS.filter((other) => other !== region && other.includes(region)).sort(
    (left, right) => right.length - left.length,
  )
  const isNumbered = region.includes('-')
  const own = [
    region.replace(/\W/g, '[-_]?'),
    `(?<![a-z])${letters(region, '[-_ ]?')}${/\d$/.test(region) ? '' : '(?![a-z])'}`,
    ...(isNumbered
      ? [`(?<![a-z0-9])${letters(region.replace(/(n)orth|(s)outh|(e)ast|(w)est|(c)entral/g, '$1$2$3$4$5'), '')}`]
      : []),
  ]
  const longer = others.map((other) => `${other.replace(/\W/g, '\\$&')}|(?<![a-z])${letters(other, ' ?')}|`).join('')
  return new RegExp(`${longer}(${own.join('|')})${isNumbered ? '(?!\\d)' : ''}`, 'gi')
}

function spellingOf(found: string, region: string): Spelling {
  if (found === region) return 'region'
  if (/[A-Z]/.test(found)) return /[a-z]/.test(found) ? 'Region' : 'REGION'
  if (/[-_ ]/.test(found)) return 'region_respelled'
  return found === region.replace(/\W/g, '') ? 'region_joined' : 'region_short'
}
