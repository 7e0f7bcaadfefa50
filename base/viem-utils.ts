import { createRequire } from 'node:module'

let loaded: typeof import('viem/utils') | undefined

/** Its 250 modules take as long to load as all else that reads a scenario. Synchronous, since the simulator calls it. */
export function viemUtils(): typeof import('viem/utils') {
  const utils: typeof import('viem/utils') = loaded ?? createRequire(import.meta.url)('viem/utils')
  loaded = utils
  return utils
}
