import { setTimeout } from 'node:timers/promises'
import type { OpenNetwork } from '../runner/open-network.ts'

const TICK_MS = 20
/** A simulation that cannot keep up, or a machine that has slept, falls behind instead of racing. */
const LEAP_MS_MAX = 250

/** Lets the network's time pass as real time does. It ends only by throwing: at the close, or if the runtime fails. */
export async function keepTime(network: OpenNetwork, { isLive }: { isLive: boolean }): Promise<never> {
  if (isLive) return network.drive(() => new Promise(() => {}))
  for (let beforeMs = performance.now(); ; ) {
    await setTimeout(TICK_MS)
    const nowMs = performance.now()
    const leapMs = Math.min(nowMs - beforeMs, LEAP_MS_MAX)
    beforeMs = nowMs
    await network.drive(() => network.net.sleep(leapMs))
  }
}
