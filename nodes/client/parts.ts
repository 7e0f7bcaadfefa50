import type { ChainParts } from './chain/chain.ts'
import type { ChainReader } from './chain/types.ts'
import type { Reclaimer } from './pool/reclaimer.ts'
import type { QbftRuleParts } from './qbft/rules.ts'
import type { QbftParts } from './qbft/service.ts'
import type { Exposure, Gate } from './rpc/exposure.ts'
import type { logChanges } from './rpc/listening/log-changes.ts'
import type { CreateQueue } from './rpc/listening/queue.ts'
import type { Overlay } from './state/overlay.ts'
import type { WitnessParts } from './witness/witness.ts'

/** What a client can be assembled from in the place of its own parts. */
export interface ClientParts {
  chain?: Partial<ChainParts>
  overlay?: Overlay
  reclaimer?: Reclaimer
  qbft?: Partial<QbftParts>
  qbftRules?: Partial<QbftRuleParts>
  witness?: Partial<WitnessParts>
  /** On a public node. */
  exposure?: Exposure
  gate?: Gate
  createQueue?: CreateQueue
  logChanges?: typeof logChanges
  /** What `eth_getLogs` reads from. */
  logSource?(chain: ChainReader): ChainReader
}
