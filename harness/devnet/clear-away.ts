import { RUNTIMES } from '../runtimes/index.ts'
import type { DataStore } from '../runtimes/runtime.ts'
import type { DevnetFolder } from './folder.ts'
import { releaseLease } from './lease.ts'
import { type DevnetState, storeOf } from './state.ts'

/**
 * Removes what a devnet without a daemon has left, and says what its runtime found of it. If the runtime fails, the
 * folder stays, so that it can be tried again.
 */
export async function clearAway(
  folder: DevnetFolder,
  state: DevnetState | undefined,
  { keepData }: { keepData: boolean },
): Promise<string[]> {
  const removed = await sweepFor(folder, state, { keepData })
  releaseLease(folder, { keepData })
  return removed
}

export async function sweepFor(
  folder: DevnetFolder,
  state: DevnetState | undefined,
  { keepData }: { keepData: boolean },
): Promise<string[]> {
  return state ? sweepRuntime(state.runtime, keepData ? undefined : storeOf(folder, state)) : []
}

/** Only a live runtime leaves anything, so no other is loaded. */
export async function sweepRuntime(runtime: string, discard?: DataStore): Promise<string[]> {
  const entry = RUNTIMES[runtime]
  return entry?.isLive ? (await entry.load()).sweep({ discard }) : []
}
