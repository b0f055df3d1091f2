// ESLint keeps the folders in order. This finds a ring among the files of one.
import { readdirSync, readFileSync } from 'node:fs'
import path from 'node:path'
import { expect, it } from '@jest/globals'
import { PROJECT } from '../sandbox/files.js'

function ringIn(imports: Map<string, string[]>): string[] {
  const left = new Map(imports)
  for (let size = Infinity; left.size < size;) {
    size = left.size
    for (const [file, targets] of left) if (!targets.some((target) => left.has(target))) left.delete(file)
  }
  return [...left.keys()]
}

it('has no import cycle in the source', () => {
  const files = readdirSync(`${PROJECT}/src`, { recursive: true }).filter((file) => file.endsWith('.ts'))
  const importsOf = (file) =>
    [...readFileSync(`${PROJECT}/src/${file}`, 'utf8').matchAll(/from '(\..*)\.js'/g)].map(([, target]) =>
      path.join(path.dirname(file), `${target}.ts`),
    )
  expect(ringIn(new Map(files.map((file) => [file, importsOf(file)])))).toEqual([])
})

it('would notice one', () => {
  expect(ringIn(new Map(Object.entries({ a: ['b'], b: ['a', 'c'], c: [] })))).toEqual(['a', 'b'])
})
