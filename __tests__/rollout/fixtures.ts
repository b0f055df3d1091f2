import type { Location } from '../../src/matrix/location.js'
import type { Block, Module } from '../../src/source/module.js'

export function location(more: Partial<Location> = {}): Location {
  return {
    id: 'prod/eu-west-1',
    account: 'prod',
    region: 'eu-west-1',
    regions: ['eu-west-1'],
    accountRegions: ['us-east-1', 'eu-west-1'],
    retiredRegions: {},
    dir: '/repo/infra',
    workspace: 'prod-eu-west-1',
    backendFiles: [],
    backendConfig: {},
    vars: {},
    env: {},
    varFiles: [],
    args: { init: [], plan: [] },
    volatile: [],
    watch: [],
    needs: [],
    outputsUsed: [],
    wave: 1,
    ...more,
  }
}

/** `heading` is the type and the labels, as in `resource aws_vpc`. */
export function block(heading: string, more: Partial<Block> = {}): Block {
  const [type = '', ...labels] = heading.split(' ')
  return { type, labels, attributes: {}, blocks: [], ...more }
}

/** A root whose blocks are all in a child module, where they must be found too. */
export function rootWith(...blocks: Block[]): Module {
  return { blocks: [block('module child')], children: new Map([['child', { blocks, children: new Map() }]]) }
}
