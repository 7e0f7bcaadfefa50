import { RUNTIMES } from '../runtimes/index.ts'
import { type DevnetFolder, fileOf, removePath } from './folder.ts'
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
  removePath(keepData ? fileOf(folder, 'lease') : folder.path)
  return removed
}

export async function sweepFor(
  folder: DevnetFolder,
  state: DevnetState | undefined,
  { keepData }: { keepData: boolean },
): Promise<string[]> {
  const entry = state && RUNTIMES[state.runtime]
  if (!entry?.isLive || !state) return []
  return (await entry.load()).sweep(keepData ? {} : { discard: storeOf(folder, state) })
}
