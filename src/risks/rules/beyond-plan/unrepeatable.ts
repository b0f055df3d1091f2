import { code, codeList, plural } from '../../../common/words.js'
import type { Risk } from '../../finding.js'

/** What differed between two plans of the same code. */
export interface Unrepeatable {
  /** As `volatile` names them. */
  values: string[]
  /** Objects that only one of the plans acts on, or that they act on differently. */
  objects: string[]
}

/** It repeats the config's own entries, so that it can take the place of that key. */
export function volatileBlock(listed: string[], added: string[]): string {
  const entries = [...listed, ...added.map((entry) => entry.replaceAll('${', '$$${'))]
  return [
    'volatile:',
    ...entries.map((entry) => `  - ${/^\w[\w.*-]*$/.test(entry) ? entry : JSON.stringify(entry)}`),
  ].join('\n')
}

/** `listed` is the `volatile` at the top of the config. */
export function unrepeatable(id: string, { values, objects }: Unrepeatable, listed: string[]): Risk[] {
  const ofValues: Risk['describe'] = () => ({
    headline: `${code(id)} has ${plural(values.length, 'value')} that ${values.length === 1 ? 'differs' : 'differ'} each time it is planned.`,
    detail: `Two plans of the same code disagreed on ${codeList(values, 20)}. The apply plans again, so what it sets there is not what you see here.`,
    fix: `Accept this to let exactly that differ for this plan. To allow it for good, put this at the top level of the config${listed.length > 0 ? ', in place of its `volatile`' : ''}:`,
    snippet: volatileBlock(listed, values),
  })
  const ofObjects: Risk['describe'] = () => ({
    headline: `${code(id)} acts on other objects each time it is planned.`,
    detail: `Two plans of the same code disagreed on what to do with ${codeList(objects, 8)}. An apply is refused whenever its plan has other actions than the reviewed one.`,
    fix: 'Take what changes, such as the time, out of `count` and `for_each`. Accepting this does not help.',
  })
  return [
    ...(values.length > 0 ? [{ rule: 'unrepeatable' as const, addresses: values, describe: ofValues }] : []),
    ...(objects.length > 0
      ? [{ rule: 'unrepeatable' as const, addresses: [], about: 'objects', describe: ofObjects }]
      : []),
  ]
}
