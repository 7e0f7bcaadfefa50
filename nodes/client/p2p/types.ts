import type { Hex } from '../../../base/hex.ts'
import type { Block } from '../chain/types.ts'
import type { ProtocolHandler } from '../host/host.ts'
import type { Session } from './session.ts'
import type { Starved } from './starvation.ts'
import type { PeerHead } from './status.ts'

export interface Progress {
  startingBlock: number
  highestBlock: number
}

/** Decides which blocks to fetch from peers. */
export interface BlockSource {
  /** Undefined unless blocks are being fetched. */
  progress(): Progress | undefined
  joined(session: Session, head: PeerHead): void
  left(session: Session): void
  announced(session: Session, number: number, block?: Block): void
  stop(): void
}

/** Follows the heads of peers. */
export interface Sync extends Pick<BlockSource, 'progress'> {
  /** Tells sync what other traffic has shown: this peer holds at least this block. */
  notePeerHeight(peerId: Hex, number: number): void
  /**
   * Resolves once after the start: when the node has what its first peers have, or they have had fair time to
   * answer. A wiped validator must not decide anew the heights that it has forgotten.
   */
  readonly caughtUp: Promise<void>
}

/** The `eth` protocol: serves and fetches blocks, and gossips transactions. */
export interface EthService<Source = Pick<BlockSource, 'progress'>> {
  readonly handler: ProtocolHandler
  readonly sync: Source
  peerCount(): number
  /** The highest block that a peer has spoken of last, or that is being fetched. */
  highestOffered(): number
  starved(): Starved | undefined
  stop(): void
}
