import type { Hex } from '../../base/hex.ts'
import type { Chain, ConsensusRules, Header } from './chain/types.ts'
import type { Host, Network } from './host/host.ts'
import type { Usage } from './host/usage.ts'
import type { EthService } from './p2p/types.ts'
import type { Pool } from './pool/types.ts'
import type { RpcMethods } from './rpc/types.ts'

/** One way for a node to come by its blocks and its head. */
export interface Consensus {
  readonly rules: ConsensusRules
  start(parts: ConsensusParts): RunningConsensus
}

export interface ConsensusParts {
  host: Host
  chain: Chain
  pool: Pool
  validatorKey?: Uint8Array
  clientVersion: string
  isPublic?: boolean
  relaysVotes?: boolean
}

export interface RunningConsensus {
  readonly eth: EthService
  readonly handlers: Parameters<Network['open']>[0]
  readonly methods: RpcMethods
  usage(): Usage[]
  /** The longest that a healthy chain takes to make this block, where the client knows. */
  blockPeriodMs?(number: number): number
  /** Those whose turn at this block's height came to nothing, where a header tells. */
  missedProposers?(header: Header): Promise<Hex[]>
  stop(): void
}
