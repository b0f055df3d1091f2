import * as z from 'zod'

/** What is kept of a plan for the rules that span locations. Shards store it, so every field is optional. */
export const fleetFactsSchema = z.object({
  globalObjects: z.array(z.object({ key: z.string(), address: z.string(), name: z.string() })).optional(),
  providerVersions: z.record(z.string(), z.string()).optional(),
})
