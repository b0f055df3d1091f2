import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import path from 'node:path'
import { afterAll } from '@jest/globals'
import { UserError } from '../../src/common/errors.js'
import { ids } from '../../src/common/lists.js'
import { configError, parseConfig } from '../../src/config/parse.js'
import { expand, type ExpandOptions, type Matrix } from '../../src/matrix/expand.js'
import type { Location } from '../../src/matrix/location.js'

export const ONE_REGION = 'regions: [us-east-1]\n'
export const TWO_REGIONS = 'regions: [us-east-1, eu-west-1]\n'
export const TWO_BY_TWO = `${TWO_REGIONS}accounts: { dev: { id: 111111111111 }, prod: { id: 222222222222 } }\n`

/** The matrix of a config at `/repo/c.yml`. Throws what a user would be told. */
export function matrixOf(text: string, options: Partial<ExpandOptions> = {}): Matrix {
  const { config, problems, where } = parseConfig({ text, name: 'c.yml' }, {})
  const matrix = expand(config, { folder: '/repo', env: {}, ...options })
  if (problems.length + matrix.problems.length > 0) throw configError([...problems, ...matrix.problems], where)
  return matrix
}

export const idsOf = (text: string): string[] => ids(matrixOf(text).locations)

/** The location with this id, or the first. */
export function locationOf(text: string, id?: string, options?: Partial<ExpandOptions>): Location {
  const location = matrixOf(text, options).locations.find((candidate) => id === undefined || candidate.id === id)
  if (!location) throw new Error(`${id} is not in the matrix`)
  return location
}

/** Why a config is refused. A crash is not a refusal. */
export function refusalOf(text: string, options?: Partial<ExpandOptions>): string {
  try {
    matrixOf(text, options)
  } catch (error) {
    if (error instanceof UserError) return error.message
    throw error
  }
  throw new Error('The config was accepted')
}

const folders: string[] = []
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })))

/** A temporary folder with these files, and a space in its name. */
export function folderWith(files: Record<string, string | Buffer>): string {
  const folder = mkdtempSync(path.join(realpathSync(tmpdir()), 'my repo-'))
  folders.push(folder)
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true })
    writeFileSync(path.join(folder, name), content)
  }
  return folder
}
