import type { Devnet } from '../runner/devnet.ts'

/** Asks the nodes, while a scenario runs, for the facts that one check needs. It records, and never judges. */
export interface Probe {
  /** The check that it serves. With that turned off, the probe does not run. */
  check: string
  /** Called once every node has first started. `finish` comes at the end of a run whose nodes have converged. */
  start(net: Devnet, signal: AbortSignal): { finish(): Promise<void> }
}
