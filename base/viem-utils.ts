import { createRequire } from 'node:module'

/** Its 250 modules take as long to load as all else that reads a scenario. Synchronous, since the simulator calls it. */
export function viemUtils(): typeof import('viem/utils') {
  return createRequire(import.meta.url)('viem/utils')
}
