import { mkdirSync, writeFileSync } from 'node:fs'
import path from 'node:path'
import { UserError } from '../../common/errors.js'
import type { State } from '../../plan/state.js'
import { Driver } from '../../terraform/driver.js'
import type { Inspection } from '../../terraform/inspect.js'
import { Cancelled } from '../../terraform/process.js'
import type { Terraform } from '../../terraform/terraform.js'

/** Undefined when the state cannot be read, which must never pass for an empty one. */
export async function ifReadable(read: () => Promise<State>): Promise<State | undefined> {
  try {
    return await read()
  } catch (error) {
    if (error instanceof UserError && !(error instanceof Cancelled)) return undefined
    throw error
  }
}

/** Reads a state without its code, which may be gone or not installed: a root that holds only the backend stands in. */
export function readFormerState(terraform: Terraform, former: Inspection): Promise<State | undefined> {
  return ifReadable(async () => {
    if (former.stateFile) return new Driver(terraform, former).state()
    const dir = terraform.scratch.path('former-root')
    mkdirSync(dir)
    writeFileSync(
      path.join(dir, 'backend.tf.json'),
      JSON.stringify({ terraform: { backend: { [former.backend.type]: {} } } }),
    )
    const location = {
      ...former.location,
      dir,
      backendConfig: former.backend.settings,
      varFiles: [],
      args: { init: [], plan: [] },
    }
    const driver = new Driver(terraform, { ...former, location })
    await driver.install()
    return driver.state()
  })
}
