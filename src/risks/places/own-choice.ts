// Whether an object's own arguments, and not its provider, decide where it is.
import { dig, textAt } from '../../common/json.js'
import type { PlacedObject } from './placed-object.js'
import type { RootCode } from '../root-code.js'

/** An argument decides a part of the place by naming it, or by giving the full path of a parent. */
export function chooses(code: RootCode, object: PlacedObject, part: 'region' | 'account'): boolean {
  const { change, cloud, before, after } = object
  if (!cloud) return false
  if (code.setsAny(change, cloud.placeArguments[part])) return true
  const names = Object.keys(code.declarationOf(change)?.block.attributes ?? {})
  const values = names.map((name) => textAt(change.after ?? change.before, name))
  if (part === 'region') return parentPathsAmong(values, object).length > 0
  const own = after.account ?? before.account
  return values.some((value) => {
    const account = value && cloud.placeOf(change.type, { id: value }, {}).account
    return account !== undefined && account === (own ?? account)
  })
}

/** The paths that name the object's parent and its region. A path that its id lacks is only a reference. */
export function parentPathsAmong(values: unknown[], { change, before: { region } }: PlacedObject): string[] {
  const idSteps = textAt(change.before, 'id')?.split('/') ?? []
  if (region === undefined || idSteps.length < 2) return []
  return values
    .flatMap((value) => (typeof value === 'string' ? value.replace(/^.*?\/(?=projects\/)/, '') : []))
    .filter((path) => {
      const steps = path.split('/')
      const isInRegion = steps.slice(0, -1).some((step) => `${step}-`.startsWith(`${region}-`))
      return isInRegion && steps.length < idSteps.length && steps.every((step) => idSteps.includes(step))
    })
}

/** Whether the code shows that the object is made in its provider's default account. */
export function takesProviderAccount(code: RootCode, object: PlacedObject): boolean {
  const { change, cloud } = object
  const attribute = cloud?.accountAttribute
  const sides = [change.before, change.after, change.afterUnknown]
  const hasAccount = attribute === undefined || sides.some((values) => dig(values, attribute))
  return hasAccount && code.declarationOf(change) !== undefined && !chooses(code, object, 'account')
}
