import { describe, expect, it } from '@jest/globals'
import { canReusePlan, RECENT_MS, type ReuseFacts } from '../../src/rollout/reuse.js'
import { footprintOf } from '../../src/source/footprint.js'
import type { Block } from '../../src/source/module.js'
import { block, rootWith } from './fixtures.js'

const provisioned = { blocks: [block('provisioner local-exec')] }

describe('footprintOf', () => {
  it.each<[Block, string[]]>([
    [block('resource aws_vpc'), []],
    [block('data aws_caller_identity'), []],
    [block('data terraform_remote_state'), ['readsOutside']],
    [block('ephemeral aws_ssm_parameter'), ['readsOutside']],
    [block('resource local_file'), ['writesFiles']],
    [block('data external'), ['readsOutside', 'writesFiles', 'writesWhilePlanning']],
    [block('data archive_file'), ['readsOutside', 'writesFiles', 'writesWhilePlanning']],
    [block('resource null_resource', provisioned), ['runsCommands']],
    [block('removed', provisioned), ['runsCommands']],
  ])('sees what a block does (%#)', (found, traits) => {
    const footprint = Object.entries(footprintOf(rootWith(found)))
    expect(footprint.flatMap(([trait, holds]) => (holds ? trait : []))).toEqual(traits)
  })
})

describe('canReusePlan', () => {
  const quiet: ReuseFacts = {
    footprint: footprintOf(rootWith(block('resource aws_vpc'))),
    ageMs: RECENT_MS - 1,
    isGenerated: false,
    wasReinstalled: false,
    mayHaveBeenDisturbed: false,
  }

  it('reuses a recent plan that nothing can have touched', () => {
    expect(canReusePlan(quiet)).toBe(true)
  })

  it.each<Partial<ReuseFacts>>([
    { ageMs: RECENT_MS },
    { isGenerated: true },
    { wasReinstalled: true },
    { mayHaveBeenDisturbed: true },
    { footprint: { ...quiet.footprint, writesFiles: true } },
  ])('plans again with %j', (doubt) => {
    expect(canReusePlan({ ...quiet, ...doubt })).toBe(false)
  })
})
