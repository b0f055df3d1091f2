const MIB = 1024 * 1024

/** Far above real use. They turn a runaway input into a quick, clear error. */
export const LIMITS = {
  configBytes: MIB,
  configValues: 100_000,
  configDepth: 64,
  locations: 20_000,
  planBytes: 400 * MIB,
  planDepth: 500,
}

export function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MIB)} MiB`
}
