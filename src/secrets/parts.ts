import { SHORTEST_IN_TEXT, type Span } from './finder.js'

/** A shorter run of characters is shared with a secret by chance. */
const SHORTEST_RUN = 8
const QUOTED = /(?<=")(?:[^"\\\n]|\\.)+(?=")|(?<=')[^'\n]+(?=')|(?<=`)[^`\n]+(?=`)/g
/** A word or a plain name, which a message and a secret document may well both hold. */
const ORDINARY = /^\W*[A-Za-z]?[a-z_]*\W*$/

/** Where a message repeats a part of a secret: in quotes, or as a long run of its characters. */
export function partsIn(message: string, secrets: string[], isPublic: (word: string) => boolean): Span[] {
  const whole = secrets.join('\u0000')
  const spans: Span[] = []
  for (const { 0: quoted, index } of message.matchAll(QUOTED)) {
    const part = quoted.replace(/\\(.)/g, '$1').replace(/(\.\.\.|…)$/, '')
    if (part.length >= SHORTEST_IN_TEXT && !isPublic(part) && whole.includes(part))
      spans.push([index, index + quoted.length])
  }

  const runs = new Set(whole.split(/[\s\0]+/).flatMap((word) => runsOf(word).filter((run) => !ORDINARY.test(run))))
  for (const { 0: word, index } of message.matchAll(/[^\s"'`]+/g)) {
    const inWord = runsOf(word)
    if (!inWord.some((run) => runs.has(run)) || isPublic(word.replace(/[.,:]$/, ''))) continue
    inWord.forEach((run, at) => {
      if (whole.includes(run)) spans.push([index + at, index + at + SHORTEST_RUN])
    })
  }
  return spans
}

function runsOf(word: string): string[] {
  return Array.from({ length: word.length - SHORTEST_RUN + 1 }, (_, at) => word.slice(at, at + SHORTEST_RUN))
}
