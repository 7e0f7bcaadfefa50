import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import { counted } from '../cache/counted.ts'
import type { Clock } from '../host/host.ts'
import type { Received } from './future-messages.ts'
import type { Peers } from './peers.ts'

const MESSAGES_MAX = 4096

/** Passes each validator's message on at once, to every peer: validators behind sentries have no other way. */
export function createSentry(clock: Clock, peers: Peers, echoMs: number) {
  const passedAtMs = new LRUCache<string, number>(counted(MESSAGES_MAX))
  return (id: string, { message, packet, from }: Received, validators: readonly Hex[]): void => {
    const nowMs = clock.monotonicMs()
    if (nowMs < (passedAtMs.get(id) ?? -echoMs) + echoMs) return
    passedAtMs.set(id, nowMs)
    peers.send(packet, validators, (peer, address) => peer !== from && address !== message.author)
  }
}
