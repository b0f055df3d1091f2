import { type DocumentNode, Kind, type SelectionSetNode, valueFromASTUntyped } from 'graphql'

export const MOST_NODES = 500_000

/** The nodes that a query asks for, however few exist: each page's size times the sizes of the pages around it. */
export function nodesAskedFor({ definitions }: DocumentNode, variables?: Record<string, unknown>): number {
  const fragments = definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION)
  const count = (set: SelectionSetNode | undefined): number =>
    (set?.selections ?? []).reduce((sum, selection) => {
      if (selection.kind === Kind.FRAGMENT_SPREAD)
        return sum + count(fragments.find(({ name }) => name.value === selection.name.value)?.selectionSet)
      const size =
        selection.kind === Kind.FIELD && selection.arguments?.find(({ name }) => /^(first|last)$/.test(name.value))
      const inner = count(selection.selectionSet)
      return sum + (size ? Number(valueFromASTUntyped(size.value, variables) ?? 0) * (1 + inner) : inner)
    }, 0)
  return count(definitions.find((definition) => definition.kind === Kind.OPERATION_DEFINITION)?.selectionSet)
}
