import type { Hex } from '../../../base/hex.ts'
import type { ProtocolHandler } from '../host/host.ts'

export interface Sync {
  /** Undefined unless blocks that a peer has announced are being fetched. */
  progress(): { startingBlock: number; highestBlock: number } | undefined
  /** Tells sync what other traffic has shown: this peer holds at least this block. */
  notePeerHeight(peerId: Hex, number: number): void
  /**
   * Resolves once after the start: when the node has what its first peers have, or they have had fair time to
   * answer. A wiped validator must not decide anew the heights that it has forgotten.
   */
  readonly caughtUp: Promise<void>
}

/** The `eth` protocol: serves and fetches blocks, and gossips transactions. */
export interface EthService {
  readonly handler: ProtocolHandler
  readonly sync: Sync
  peerCount(): number
  stop(): void
}
