import { readFileSync } from 'node:fs'
import { expect } from '@jest/globals'
import { AWS_VERSIONS, OTHER_PROVIDERS } from '../../sandbox/real/programs.js'
import { UNNAMED_GLOBAL_TYPES } from '../../src/clouds/aws-global-names.js'
import { aws } from '../../src/clouds/aws.js'
import { cloudOf } from '../../src/clouds/index.js'
import { expectStatus, story } from './support.js'

/** Whether a dotted path leads to an attribute, through blocks and nested attributes. */
function hasPath(block, [name, ...rest]) {
  const attribute = block.attributes?.[name]
  if (rest.length === 0) return attribute !== undefined
  const nested = block.block_types?.[name]?.block ?? attribute?.nested_type
  return nested !== undefined && hasPath(nested, rest)
}

for (const [name, version] of Object.entries({ aws: AWS_VERSIONS[6], ...OTHER_PROVIDERS })) {
  story(`the types and attributes that are listed for ${name} are those of its schema`, async (world) => {
    world.write({ 'main.tf': `terraform {\n required_providers {\n ${name} = { version = "${version}" }\n }\n}\n` })
    expectStatus(await world.exec('sh', ['-c', 'terraform init && terraform providers schema -json > schema.json']))
    const [provider] = Object.values(JSON.parse(readFileSync(`${world.desk}/schema.json`, 'utf8')).provider_schemas)
    const [schemas, cloud] = [provider.resource_schemas, cloudOf(`${name}_`)]

    const types = [...cloud.dataTypes, ...Object.keys(cloud.uniqueNames), ...Object.keys(cloud.replicaArguments)]
    expect(types.filter((type) => !schemas[type])).toEqual([])
    const paths = [
      ...Object.entries(cloud.replicaArguments),
      ...Object.entries(cloud.uniqueNames).flatMap(([type, names]) =>
        names.flatMap(({ attributes }) => attributes.map((path) => [type, path.replace('?', '')])),
      ),
    ]
    expect(paths.filter(([type, path]) => !hasPath(schemas[type].block, path.split('.')))).toEqual([])
    const { type, attribute } = cloud.callerIdentity
    expect(hasPath(provider.data_source_schemas[type].block, [attribute])).toBe(true)
    const attributes = new Set(Object.values(schemas).flatMap(({ block }) => Object.keys(block.attributes ?? {})))
    expect(
      Object.values(cloud.placeArguments)
        .flat()
        .filter((argument) => !attributes.has(argument)),
    ).toEqual([])
    if (cloud !== aws) return

    const isGlobal = (type) => aws.placeOf(type, {}, {}).global === true
    const regionless = Object.keys(schemas).filter((type) => {
      const { attributes, block_types: blocks } = schemas[type].block
      // A savings plan only reports the region that it covers.
      return (!attributes.region && !blocks?.region) || (isGlobal(type) && !attributes.region.optional)
    })
    expect(Object.keys(schemas).filter(isGlobal)).toEqual(regionless)
    expect(regionless.filter((type) => !aws.uniqueNames[type]).sort()).toEqual(UNNAMED_GLOBAL_TYPES.toSorted())
  })
}
