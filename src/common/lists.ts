export function unique<Item>(items: Iterable<Item>): Item[] {
  return [...new Set(items)]
}

/** Groups in the order of their first member. A group is never empty. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>()
  for (const item of items) {
    const key = keyOf(item)
    const group = groups.get(key)
    if (group) group.push(item)
    else groups.set(key, [item])
  }
  return groups
}

export function groupsOf<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): [Item, ...Item[]][] {
  return [...groupBy(items, keyOf).values()]
}

export function uniqueBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[] {
  return groupsOf(items, keyOf).map(([first]) => first)
}

/** The same order, but with those that pass the test first. */
export function firstThose<Item>(items: readonly Item[], test: (item: Item) => boolean): Item[] {
  return items.toSorted((left, right) => Number(test(right)) - Number(test(left)))
}

export function byId<Item extends { id: string }>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.id, item]))
}

export function ids(items: readonly { id: string }[]): string[] {
  return items.map((item) => item.id)
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0)
}

/** The cached value for `key`, made on first use. */
export function cached<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  const known = cache.get(key)
  if (known !== undefined || cache.has(key)) return known as Value
  const made = make()
  cache.set(key, made)
  return made
}

/** Remembers every answer, so it suits a small set of keys, such as names and types. */
export function memoized<Value>(make: (key: string) => Value): (key: string) => Value {
  const cache = new Map<string, Value>()
  return (key) => cache.get(key) ?? cached(cache, key, () => make(key))
}
