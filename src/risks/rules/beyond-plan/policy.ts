import { code, firstOf, plural, printable } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

const MOST_LINES = 20
/** Clock times and durations, which differ between two runs that find the same. */
const TIMING = /(\d{4}[-/]\d\d[-/]\d\d[T ])?\d\d:\d\d:\d\d[\d.]*(Z|[+-]\d\d:?\d\d)?|\b\d+(\.\d+)? ?(ms|s|seconds)\b/g

const linesOf = (output: string): string[] =>
  printable(output)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)

const quoted = (output: string): string =>
  firstOf(linesOf(output).map(code), MOST_LINES, (more) => `The log has ${plural(more, 'more line')}.`).join('\n')

/** The key depends on the command's output, so that accepting one violation accepts no other. */
export function policyFailed(id: string, output: string): Risk {
  return {
    rule: 'policy',
    addresses: [],
    about: linesOf(output.replace(TIMING, '')).sort().join('\n'),
    describe: () => ({
      headline: `${code(id)} fails the policy.`,
      detail: output ? `The command says:\n${quoted(output)}` : 'The command gave exit status 1, and no reason.',
      fix: 'Change the code so that the policy passes.',
    }),
  }
}

export function policyNote(output: string): string {
  return `the policy says:\n${quoted(output)}`
}
