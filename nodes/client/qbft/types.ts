import type { Hex } from '../../../base/hex.ts'
import type { QbftStatus } from '../../../base/node-events.ts'
import type { ProtocolHandler } from '../host/host.ts'

interface ValidatorSets {
  /** Those who seal the child of this block, ascending. */
  after(blockHash: Hex): Promise<Hex[]>
  modeAt(number: number): 'blockheader' | 'contract'
}

/** QBFT on a running node. On a follower it signs nothing. */
export interface QbftService {
  /** The `istanbul` protocol. */
  readonly handler: ProtocolHandler
  readonly validators: ValidatorSets
  /** The votes that this node casts when it proposes: true adds, false drops. */
  readonly proposals: Map<Hex, boolean>
  readonly requestTimeoutSeconds: number
  status(): Promise<QbftStatus>
  stop(): void
}
