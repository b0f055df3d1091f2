import { appendFileSync } from 'node:fs'
import path from 'node:path'
import * as core from '@actions/core'
import { messageOf, UserError } from '../common/errors.js'
import { isInside } from '../common/files.js'
import { groupBy, groupsOf } from '../common/lists.js'
import { inert, type Log } from '../common/log.js'
import { codeList } from '../common/words.js'
import type { Runtime } from '../engine/index.js'
import { type Finding, worstFirst } from '../risks/finding.js'
import { claimsOf } from '../sign-in/index.js'

/** The runner shows at most ten errors and ten warnings for a step. One is kept for the step's own failure. */
const MOST_ANNOTATIONS = 9

export const runnerLog: Log = {
  info: (line) => core.info(inert(line)),
  activity: (line) => core.info(inert(line)),
  warn: (line) => core.warning(inert(line)),
  section(title, body) {
    core.startGroup(inert(title))
    core.info(inert(body))
    core.endGroup()
  },
}

export function setOutputs(outputs: Record<string, string | number | boolean | string[] | undefined>): void {
  for (const [name, value] of Object.entries(outputs)) if (value !== undefined) core.setOutput(name, value)
}

export function writeSummary(markdown: string): void {
  const file = process.env.GITHUB_STEP_SUMMARY
  if (file) appendFileSync(file, `${markdown}\n\n`)
}

export function fail(message: string): void {
  core.setFailed(inert(message))
}

/** One annotation for each rule and line, however many locations share it. */
export function annotate(findings: readonly Finding[], root: string): void {
  const groups = groupsOf(worstFirst(findings), ({ rule, level, source }) =>
    [rule, level, source?.file, source?.line].join(),
  )
  for (const [isWarning, alike] of groupBy(groups, ([{ level }]) => level === 'warning')) {
    for (const [{ rule, headline, detail, fix, source }, ...others] of alike.slice(0, MOST_ANNOTATIONS)) {
      const also = others.length > 0 ? ` Also in ${codeList(others.map(({ location }) => location))}.` : ''
      const isInRepository =
        source && isInside(root, path.resolve(root, source.file)) && !source.file.includes('.terraform/')
      const properties = { title: rule, ...(isInRepository && { file: source.file, startLine: source.line }) }
      ;(isWarning ? core.warning : core.error)(inert(`${headline} ${detail} ${fix}${also}`), properties)
    }
  }
}

const FORK_RUN =
  "This run is for a fork, so GitHub gives it no OIDC token and no secrets. For a plan, someone with write access reads the code, then comments `/terraform plan --commit` with the head's full SHA."

export function runnerOidc(isForkRun: boolean): Runtime['oidc'] {
  const oidc: NonNullable<Runtime['oidc']> = {
    untrustedRun: isForkRun ? FORK_RUN : undefined,
    async requestToken(audience) {
      const token = await core.getIDToken(audience).catch((error: unknown) => {
        throw new UserError(
          oidc.untrustedRun ??
            `The sign-in needs an OIDC token, and the runner gave none. Give the job \`id-token: write\`.\n${messageOf(error)}`,
        )
      })
      oidc.claims = claimsOf(token)
      return token
    },
  }
  return oidc
}
