import * as z from 'zod'
import { UserError } from '../common/errors.js'
import { dig, isList, isRecord, mapValues } from '../common/json.js'
import type { ProviderAddress } from '../source/module.js'
import { parseExactJson } from './json-text.js'
import { addressOf, type Change, type DataRead, modulePathOf, type OutputChange, type Plan } from './plan.js'

const stateSchema = z.object({
  version: z.literal(4),
  lineage: z.string().optional(),
  serial: z.number().optional(),
  outputs: z.record(z.string(), z.object({ value: z.unknown(), sensitive: z.boolean().optional() })).nullish(),
  resources: z
    .array(
      z.object({
        module: z.string().optional(),
        mode: z.string(),
        type: z.string(),
        name: z.string(),
        provider: z.string().optional(),
        instances: z.array(
          z.object({
            index_key: z.unknown().optional(),
            deposed: z.string().optional(),
            provider: z.string().optional(),
            attributes: z.unknown().optional(),
            identity: z.unknown().optional(),
            sensitive_attributes: z.array(z.array(z.object({ value: z.unknown() }))).nullish(),
          }),
        ),
      }),
    )
    .nullish(),
})

export interface State {
  lineage?: string
  /** Rises with every write. */
  serial: number
  /** Managed objects, each as a change that does nothing. */
  objects: Change[]
  dataReads: DataRead[]
  outputs: OutputChange[]
  /** The provider that last managed each address. A plan forgets it when the resource's block is gone. */
  providers: Map<string, ProviderAddress>
}

/** Reads the output of `state pull`, which is empty when there is no state yet. */
export function readState(text: string): State {
  const parsed = stateSchema.safeParse(text.trim() === '' ? { version: 4 } : parseExactJson(text))
  if (!parsed.success)
    throw new UserError('The state is not in format version 4. Apply it once with Terraform 0.12 or later.')
  const outputs = Object.entries(parsed.data.outputs ?? {}).map(([name, { value, sensitive }]) => ({
    name,
    actions: ['no-op'],
    isChanged: false,
    before: value,
    after: value,
    afterSensitive: sensitive,
  }))
  const state: State = {
    lineage: parsed.data.lineage,
    serial: parsed.data.serial ?? 0,
    objects: [],
    dataReads: [],
    outputs,
    providers: new Map(),
  }

  for (const resource of parsed.data.resources ?? []) {
    for (const { attributes: values = {}, ...instance } of resource.instances) {
      const address = addressOf({ ...resource, index: instance.index_key })
      const named = { address, modulePath: modulePathOf(resource.module), type: resource.type, name: resource.name }
      const { deposed, identity } = instance
      const paths = (instance.sensitive_attributes ?? []).map((steps) =>
        steps.map(({ value }) => String(dig(value, 'value') ?? value)),
      )
      const sensitive = marksAt(paths, values)
      if (resource.mode === 'data') state.dataReads.push({ ...named, values, sensitive })
      else
        state.objects.push({
          ...named,
          actions: ['no-op'],
          kind: 'none',
          before: values,
          after: values,
          beforeSensitive: sensitive,
          afterSensitive: sensitive,
          deposed,
          identity,
        })
      state.providers.set(address, providerAddress(instance.provider ?? resource.provider ?? ''))
    }
  }
  return state
}

/** A state lists the paths of what is sensitive. This gives the tree of marks that a plan has. */
function marksAt(paths: string[][], value: unknown): unknown {
  if (paths.length === 0) return undefined
  if (paths.some((path) => path.length === 0)) return true
  const below = (child: unknown, key: string | number): unknown =>
    marksAt(
      paths.filter(([first]) => first === String(key)).map((path) => path.slice(1)),
      child,
    )
  return isList(value) ? value.map(below) : isRecord(value) ? mapValues(value, below) : undefined
}

/** `module.a.provider["registry.terraform.io/hashicorp/aws"].east`, or the older `provider.aws.east`. */
function providerAddress(text: string): ProviderAddress {
  const [, module, type, legacyType, alias] =
    /^((?:module\.[^.]+\.)*)provider(?:\["[^"]*?([^"/]+)"\]|\.([\w-]+))(\.[\w-]+)?/.exec(text) ?? []
  return { modulePath: modulePathOf(module), name: (type ?? legacyType ?? '') + (alias ?? '') }
}

/** The plan of a state in which nothing changes. It saves starting every provider again for `show`. */
export function unchangedPlan({ objects, dataReads, outputs }: State): Plan {
  return {
    changes: objects,
    drift: [],
    outputs,
    dataReads,
    deferredReads: [],
    invocations: [],
    variables: {},
    errored: false,
    complete: true,
  }
}
