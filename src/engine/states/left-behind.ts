import path from 'node:path'
import { UserError } from '../../common/errors.js'
import { isEqual } from '../../common/json.js'
import { ids, unique } from '../../common/lists.js'
import { code } from '../../common/words.js'
import { type Inspection, inWorkspace } from '../../matrix/inspect/inspect.js'
import { type Location, locationId } from '../../matrix/location.js'
import { ADDRESS_DEFAULTS, ADDRESS_FIELDS, CONNECTION_FIELDS } from '../../matrix/inspect/state.js'
import type { Change } from '../../plan/plan.js'
import type { Risk } from '../../risks/finding.js'
import { locationRemoved } from '../../risks/rules/beyond-plan/location-removed.js'
import { notChecked, type MissedCheck } from '../../risks/rules/beyond-plan/not-checked.js'
import { stateChanged } from '../../risks/rules/beyond-plan/state-changed.js'
import type { Driver } from '../../terraform/driver.js'
import { safeMessage } from '../failure.js'
import { type BaseCommit, inBase, statesLeftBehind } from '../fleet/base-commit.js'
import { type Declared, type Fleet, inspectionOf, isStateKnown } from '../fleet/fleet.js'
import { rootOf, type Runtime } from '../runtime.js'
import { holdsObjectsOf, holdsSameGlobalObjects, isOfOtherAccount, isSamePlace, regionInWorkspace } from './likeness.js'
import { StateStore, type StoredState } from './store.js'

export interface Removed {
  id: string
  identity: string
  risks: Risk[]
}

const addressesIn = ({ state }: StoredState): string[] | undefined =>
  state && unique(state.objects.map(({ address }) => address))

/** `state-changed` and `location-removed`, by the base config and by the backend's workspaces. */
export class LeftBehindStates {
  private readonly formers: Declared[]
  private readonly strays = new Map<string, Removed>()

  constructor(
    private readonly runtime: Runtime,
    private readonly fleet: Fleet,
    private readonly base: BaseCommit | undefined,
    private readonly states: StateStore,
  ) {
    this.formers = statesLeftBehind(fleet, base)
  }

  /** The base's states that `risksOf` may read for these locations. */
  formersFor(locations: Location[]): Declared[] {
    const planned = new Set(ids(locations))
    return this.formers.filter(({ id }) => planned.has(id) || !this.fleet.inspections.has(id))
  }

  /** `state-changed` for a planned location. On the way it notes the workspaces that are named like ours. */
  async risksOf(driver: Driver, startsEmpty: boolean, planned: Change[]): Promise<Risk[]> {
    const { location, inspection: now } = driver
    const giver = inBase(this.base, inspectionOf(this.fleet, location.id))
    const isNew = startsEmpty && !giver
    const isHeirOf = ({ id, location: former }: Declared): boolean =>
      id === location.id || (isNew && !this.fleet.inspections.has(id) && isSamePlace(former, location))

    const risks: Risk[] = []
    const seen = new Set([now.stateKey])
    // Two locations that swap their states leave none behind.
    const own = this.base?.fleet?.inspections.get(location.id)
    const swapped = own && giver && giver !== own && isStateKnown(own) ? [own] : []
    for (const former of [...this.formers.filter(isHeirOf), ...swapped]) {
      const at = await this.states.locate(former)
      if (at instanceof UserError) risks.push(...(startsEmpty ? [this.unlocated(former, at)] : []))
      if (at instanceof UserError || seen.has(at.stateKey)) continue
      seen.add(at.stateKey)
      const stored = await this.states.read(at)
      if (former.id === location.id || !isOfOtherAccount(stored.state, location))
        risks.push(...this.changedFrom(at, now, addressesIn(stored)))
    }
    if (!startsEmpty && location.workspace === 'default') return risks

    for (const other of await this.unownedWorkspaces(now, driver)) {
      const [{ workspace }, { identity }] = [other.location, other]
      const region = regionInWorkspace(workspace, location)
      if (!startsEmpty && !region) continue
      const stored = await this.states.read(other, driver)
      const [{ state }, addresses] = [stored, addressesIn(stored)]
      const id = locationId(location.stack, location.account, region)
      if (region && !this.fleet.inspections.has(id))
        this.strays.set(identity, { id, identity, risks: locationRemoved(id, { identity, addresses }, true) })
      if (!state && !region) risks.push(notChecked(unreadWorkspace(workspace)))
      const isOurs =
        state && (holdsObjectsOf(state, location) || (!region && holdsSameGlobalObjects(state, location, planned)))
      if (startsEmpty && isOurs && !seen.has(other.stateKey)) risks.push(...this.changedFrom(other, now, addresses))
    }
    return risks
  }

  /** No later change would notice that a paused location got another state. Neither is opened. */
  async risksWhilePaused(declared: Declared): Promise<Risk[]> {
    const former = this.formers.find(({ id }) => id === declared.id)
    if (!former) return []
    const [was, now] = [await this.states.locate(former), await this.states.locate(declared)]
    if (was instanceof UserError) return [this.unlocated(former, was)]
    if (now instanceof UserError) return [this.unlocated(declared, now)]
    return was.stateKey === now.stateKey ? [] : this.changedFrom(was, now)
  }

  /** `location-removed`, once every location has been planned. */
  async removed(): Promise<Removed[]> {
    const removed = new Map(this.strays)
    const cells = new Set(this.fleet.locations.map(({ stack, account }) => locationId(stack, account)))
    for (const former of this.formersFor([])) {
      const { id, location } = former
      const stored = await this.states.stateOf(former)
      if (stored.at && (await this.hasGeneratedOwner(stored.at))) continue
      const identity = stored.at?.identity ?? `generated for ${id}`
      const canRetire = cells.has(locationId(location.stack, location.account))
      const risks =
        stored.status === 'unknown' && !stored.at
          ? [this.unlocated(former, stored.cause)]
          : locationRemoved(id, { identity, addresses: addressesIn(stored) }, canRetire)
      removed.set(identity, { id, identity, risks })
    }
    const missed = { id: 'base commit', identity: '', risks: this.base?.missedChecks.map(notChecked) ?? [] }
    return [...removed.values(), missed].filter(({ risks }) => risks.length > 0)
  }

  async unownedWorkspaces(at: Inspection, through?: Driver): Promise<Inspection[]> {
    const { env } = this.runtime
    const released = [...(this.base?.fleet?.inspections.values() ?? [])].filter(
      ({ location }) => location.retire === 'keep',
    )
    const owned = new Set([...this.fleet.inspections.values(), ...released].map(({ stateKey }) => stateKey))
    // What is owned was worked out before any generator ran, so it is looked up in those terms too.
    const declared = inspectionOf(this.fleet, at.location.id)
    return (await this.states.workspacesOf(at, through)).filter(
      ({ stateKey, location }) =>
        !owned.has(stateKey) &&
        !owned.has(inWorkspace(declared, location.workspace, env, rootOf(this.runtime)).stateKey),
    )
  }

  /** A location that is new in this commit may have taken the state over. */
  private async hasGeneratedOwner({ stateKey }: Inspection): Promise<boolean> {
    for (const declared of this.fleet.inspections.values()) {
      const at = this.base?.fleet?.inspections.has(declared.id) ? declared : await this.states.locate(declared)
      if (!(at instanceof UserError) && at.stateKey === stateKey) return true
    }
    return false
  }

  private unlocated({ id }: Declared, cause: UserError): Risk {
    return notChecked({
      check: `which state ${code(id)} had before this change, and whether that holds objects`,
      cause: safeMessage(this.runtime, cause).split('\n')[0] ?? '',
      fix: 'Make sure that `generate` works for it, or that its state is empty or still in use. Then accept this.',
    })
  }

  private changedFrom(former: Inspection, now: Inspection, addresses?: string[]): Risk[] {
    const settings = this.settingsToRestore(former, now)
    const isSameBackend = Object.keys(settings).length === 0
    return stateChanged(
      {
        id: now.location.id,
        identity: now.identity,
        adoption: () => this.adoption(inspectionOf(this.fleet, now.location.id)),
      },
      { identity: former.identity, workspace: former.location.workspace, addresses, settings, isSameBackend },
    )
  }

  /** How `default-workspace` could name the location. It names one in a stack, which is too few if each has its own backend. */
  private adoption({ location, backend }: Inspection): { stack?: string; isOneOfMany: boolean } {
    const isOneOfMany = this.fleet.locations.some(({ id, stack, dir }) => {
      if (stack !== location.stack) return false
      return dir !== location.dir || !isEqual(inspectionOf(this.fleet, id).backend, backend)
    })
    const hasOtherStacks = this.fleet.locations.some(({ stack }) => stack !== location.stack)
    return { stack: hasOtherStacks ? location.stack : undefined, isOneOfMany }
  }

  /** The settings, besides the workspace, that would point a location at its former state again. */
  private settingsToRestore(former: Inspection, now: Inspection): Record<string, unknown> {
    const valueIn = ({ backend }: Inspection, field: string): unknown =>
      backend.settings[field] ?? ADDRESS_DEFAULTS[backend.type]?.[field]
    const fields = (ADDRESS_FIELDS[former.backend.type] ?? []).filter(
      (field) => valueIn(former, field) !== undefined && !isEqual(valueIn(former, field), valueIn(now, field)),
    )
    return {
      ...(former.stateFile &&
        former.location.dir !== now.location.dir && {
          dir: path.relative(this.fleet.folder, former.location.dir) || '.',
        }),
      ...(fields.length > 0 && {
        'backend-config': Object.fromEntries(
          fields.map((field) => [field, CONNECTION_FIELDS.includes(field) ? 'AS IT WAS' : valueIn(former, field)]),
        ),
      }),
    }
  }
}

function unreadWorkspace(workspace: string): MissedCheck {
  return {
    check: `whether the workspace ${code(workspace)} holds the objects of a location that starts empty (\`state-changed\`)`,
    cause: 'its state cannot be read',
    fix: 'Let the job read that state, or make sure that it belongs to something else and accept this.',
  }
}
