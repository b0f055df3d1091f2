import { describe, expect, it } from '@jest/globals'
import { change, create, remove, replace, stateOf, update } from '../plan/builder.js'
import { CLOUDS, findingsIn, rulesIn } from './scene.js'

describe.each(CLOUDS)('on $provider', ({ type, dataType, valuesIn, home: at }) => {
  const address = `${type}.jobs`
  const values = valuesIn(at)

  it('destroy warns of deletes and replacements, and not of other changes', async () => {
    const changes = [remove(address, values), replace(`${type}.b`, values, values), update(`${type}.c`, values, values)]
    expect(await findingsIn({ at, changes })).toMatchObject([
      { rule: 'destroy', level: 'warning', detail: `It deletes \`${address}\`. It replaces \`${type}.b\`.` },
    ])
  })

  it('destroy-data blocks the loss of data, and not its update', async () => {
    const store = `${dataType}.main`
    expect(await rulesIn({ at, changes: [remove(store)] })).toEqual(['destroy-data'])
    expect(await rulesIn({ at, changes: [replace(store, {}, {})] })).toEqual(['destroy-data'])
    expect(await rulesIn({ at, changes: [update(store, { size: 1 }, { size: 2 })] })).toEqual([])
  })

  it.each([[['forget']], [['create', 'forget']], [['forget', 'create']]])('%j only forgets', async (actions) => {
    expect(await rulesIn({ at, changes: [change(`${dataType}.main`, actions, values, null)] })).toEqual(['forget'])
  })

  it('retirement takes the place of destroy in a retired location', async () => {
    const changes = [remove(address, values)]
    expect(await findingsIn({ at: { region: at, retire: 'destroy' }, changes, state: stateOf(changes) })).toMatchObject(
      [{ rule: 'retirement', level: 'blocking', headline: `Retiring \`${at}\` destroys 1 object.` }],
    )
    expect(await rulesIn({ at: { region: at, retire: 'destroy' }, state: stateOf([]) })).toEqual([])
  })

  describe('missing-moved-block', () => {
    const old = remove(address, values)
    const made = (name: string, after = { name: 'jobs' }) => create(`${type}.${name}`, after)

    it('prints the block for a rename', async () => {
      expect(await findingsIn({ at, changes: [old, made('tasks')] })).toContainEqual(
        expect.objectContaining({
          rule: 'missing-moved-block',
          snippet: `moved {\n  from = ${address}\n  to   = ${type}.tasks\n}`,
        }),
      )
    })

    it.each([
      ['a different object', [made('tasks', { name: 'tasks' })]],
      ['two candidates', [made('a'), made('b')]],
      ['an object of which only the region is known', [create(`${type}.tasks`, { region: at })]],
    ])('is quiet for %s', async (_, created) => {
      expect(await rulesIn({ at, changes: [old, ...created] })).toEqual(['destroy'])
    })
  })
})

describe('destroy-data', () => {
  it('says that a resource group takes more along than the plan lists', async () => {
    const [finding] = await findingsIn({ at: 'westeurope', changes: [remove('azurerm_resource_group.main')] })
    expect(finding?.detail).toContain('what the plan does not list')
  })
})

describe('destroy', () => {
  it('counts an unknown action as a delete, and says so', async () => {
    expect(
      await findingsIn({ at: 'eu-west-1', changes: [change('aws_route.a', ['archive'], {}, null)] }),
    ).toMatchObject([{ rule: 'destroy', detail: expect.stringContaining('unknown to tf-regions') }])
  })
})
