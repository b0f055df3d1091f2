import type { Reply } from '../loopback.js'

export const NOT_ACCESSIBLE = 'Resource not accessible by integration'

export const refusal = (status: number, message: string): Reply => ({ status, body: { message } })

export const NOT_FOUND = refusal(404, 'Not Found')

export function found<Item>(item: Item | undefined, reply: (item: Item) => Reply): Reply {
  return item === undefined ? NOT_FOUND : reply(item)
}

export function page<Item>(items: Item[], url: URL): Reply & { body: Item[] } {
  const [size, number] = [
    Math.min(100, Number(url.searchParams.get('per_page') ?? 30)),
    Number(url.searchParams.get('page') ?? 1),
  ]
  const next = new URL(url)
  next.searchParams.set('page', String(number + 1))
  return {
    body: items.slice((number - 1) * size, number * size),
    headers: number * size < items.length ? { link: `<${next.href}>; rel="next"` } : {},
  }
}
