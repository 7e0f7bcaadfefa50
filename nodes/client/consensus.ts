import type { Chain, ConsensusRules } from './chain/types.ts'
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
}

export interface RunningConsensus {
  readonly eth: EthService
  readonly handlers: Parameters<Network['open']>[0]
  readonly methods: RpcMethods
  usage(): Usage[]
  stop(): void
}
