import type { Cancel, Clock, Peer } from '../host/host.ts'
import { Alarm } from './alarm.ts'
import { Code, encodeExchange, PING_QUERY } from './messages.ts'

const NUDGE_INTERVAL_MS = 2000
const STATUS_TIMEOUT_MS = 16_000

/**
 * Sends our Status and watches for the peer's, until cancelled.
 *
 * A Status may be sent only once, and a slow link needs a long deadline. So a harmless request follows every two
 * seconds. On a slow link it arrives after the Status. If either Status was lost, the request or its answer arrives
 * in its place, which ends the connection, and the host dials again.
 */
export function startHandshake(peer: Peer, status: Uint8Array, clock: Clock, drop: (reason: string) => void): Cancel {
  let waitedMs = 0
  const alarm = new Alarm(clock, () => {
    waitedMs += NUDGE_INTERVAL_MS
    if (waitedMs >= STATUS_TIMEOUT_MS) return drop(`no Status within ${STATUS_TIMEOUT_MS} ms`)
    alarm.set(NUDGE_INTERVAL_MS)
    peer.send(Code.getBlockHeaders, encodeExchange(0n, PING_QUERY))
  })
  alarm.set(NUDGE_INTERVAL_MS)
  peer.send(Code.status, status)
  return () => alarm.clear()
}
