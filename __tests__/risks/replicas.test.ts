import { describe, expect, it } from '@jest/globals'
import { remove, update } from '../plan/builder.js'
import { findingsIn, rulesIn } from './scene.js'

const at = 'us-east-1'
const blocks = (name, field) => (places) => ({ [name]: places.map((place) => ({ [field]: place })) })

describe.each([
  ['aws_dynamodb_table', blocks('replica', 'region_name'), 'eu-west-1', 'destroy-data'],
  ['aws_secretsmanager_secret', blocks('replica', 'region'), 'eu-west-1', 'destroy-data'],
  ['aws_cloudformation_stack_instances', (regions) => ({ regions }), 'eu-west-1', 'destroy-in-old-region'],
  ['google_bigtable_instance', blocks('cluster', 'zone'), 'europe-west1-b', 'destroy-data'],
  ['azurerm_cosmosdb_account', blocks('geo_location', 'location'), 'westeurope', 'destroy-data'],
  ['azurerm_api_management', blocks('additional_location', 'location'), 'westeurope', 'destroy-in-old-region'],
])('an update of %s', (type, listing, place, rule) => {
  const going = (before, after, more = {}) => ({
    at,
    changes: [update(`${type}.it`, listing(before), listing(after), more)],
  })

  it('is blocking when it drops a place', async () => {
    expect(await findingsIn(going(['kept', place], ['kept']))).toMatchObject([
      { rule, level: 'blocking', headline: `\`${at}\` will destroy 1 replica in \`${place}\`.` },
    ])
  })

  it('is quiet when it adds, reorders or respells one, or when the list is not known yet', async () => {
    expect(await rulesIn(going([place], ['new', place.toUpperCase()]))).toEqual([])
    const [argument] = Object.keys(listing([]))
    expect(await rulesIn(going([place], [], { after_unknown: { [argument]: true } }))).toEqual([])
  })
})

it.each([
  ['mongodbatlas_advanced_cluster', 'destroy-data'],
  ['postgresql_database', 'destroy-data'],
  ['kubernetes_persistent_volume_claim_v1', 'destroy-data'],
  ['postgresql_grant', 'destroy'],
])('deleting a %s is %s', async (type, rule) => {
  expect(await rulesIn({ at, changes: [remove(`${type}.it`)] })).toEqual([rule])
})
