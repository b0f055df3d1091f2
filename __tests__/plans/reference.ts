import { expect } from '@jest/globals'

const SCALAR = /"(?:[^"\\]|\\.)+"|(?<![\w"[.])(?:-?\d[\d.]*|true|false)(?![\w"\]])/g

/** For each object of a plan's text, the values that it shows as going and as coming. */
function changesIn(text: string) {
  const blank = () => ({ gone: [], come: [], recomputed: [], text: '' })
  const objects = new Map()
  let own = blank()
  /** The sign of the heredoc that the line is in. */
  let heredoc
  for (const line of text.split(/^(?:Warning|─)/m)[0].split('\n')) {
    const address = /^Changes to outputs/i.test(line) ? 'outputs' : /^ {0,2}# (\S+) (?:will|must) /.exec(line)?.[1]
    if (address) objects.set(address, (own = blank()))
    own.text += `${line}\n`
    const [, sign, rest] = /^\s*(?:([-+~!]) (?!resource ))?(.*)/.exec(line)
    const sideOf = (mark) => ({ '+': own.come, '-': own.gone })[mark] ?? []
    if (heredoc || /<<-?EOT/.test(line)) {
      if (heredoc && rest.trim() && !rest.startsWith('EOT')) sideOf(sign ?? heredoc).push(rest.trim())
      heredoc = rest.startsWith('EOT') ? undefined : (heredoc ?? sign)
    } else if (sign) {
      const [left, right = ''] = rest.replace(/^\s*\S+\s+= /, '').split(' -> ')
      // What the provider works out again is named, and not shown.
      const isRecomputed = right.startsWith('(known after apply)') && !right.includes('forces replacement')
      const side = isRecomputed ? own.recomputed : sign === '+' ? own.come : own.gone
      side.push(...(left.match(SCALAR) ?? []))
      own.come.push(...(right.match(SCALAR) ?? []))
    }
  }
  return objects
}

/** Terraform shows a whole item as removed and added when one field of it changes, so what is on both sides cancels. */
const net = (side, other) => [...new Set(side)].filter((value) => !other.includes(value))

/** Every value that Terraform shows as added or removed is in our text, and we show no change that it does not. */
export function expectToAgree(ourText: string, terraformText: string) {
  const [ours, theirs] = [changesIn(ourText), changesIn(terraformText)]
  expect([...ours.keys()].sort()).toEqual([...theirs.keys()].sort())
  expect(theirs.size).toBeGreaterThan(0)
  for (const [address, { gone, come, recomputed }] of theirs) {
    const own = ours.get(address)
    const missing = [...net(come, gone), ...net(gone, come)].filter((value) => !own.text.includes(value))
    const invented = [...net(own.come, come), ...net(own.gone, [...gone, ...recomputed])]
    expect({ address, missing, invented }).toEqual({ address, missing: [], invented: [] })
  }
  expect(/^Plan: .*/m.exec(ourText)?.[0]).toBe(/^Plan: .*/m.exec(terraformText)?.[0])
}
