import type { ChainReader, ConsensusRules } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import type { EthService } from '../p2p/types.ts'
import type { ClientParts } from '../parts.ts'
import type { Pool } from '../pool/types.ts'
import { blockMethods } from './methods/blocks.ts'
import { callMethods } from './methods/calls.ts'
import { configMethods } from './methods/config.ts'
import { debugMethods } from './methods/debug.ts'
import { diskUsageMethods } from './methods/disk-usage.ts'
import { feeMethods } from './methods/fees.ts'
import { logMethods } from './methods/logs.ts'
import { nodeMethods } from './methods/node.ts'
import { stateMethods } from './methods/state.ts'
import { traceMethods } from './methods/traces.ts'
import { transactionMethods } from './methods/transactions.ts'
import { txpoolMethods } from './methods/txpool.ts'
import { witnessMethods } from './methods/witnesses.ts'
import type { RpcMethods } from './types.ts'

/** The methods that do not depend on the kind of consensus. */
export function standardMethods(
  parts: {
    host: Host
    chain: ChainReader
    rules: ConsensusRules
    pool: Pool
    eth: EthService
    clientVersion: string
  },
  { logSource, witness }: ClientParts = {},
): RpcMethods {
  return {
    ...nodeMethods(parts),
    ...blockMethods(parts),
    ...transactionMethods(parts),
    ...logMethods({ ...parts, chain: logSource?.(parts.chain) ?? parts.chain }),
    ...stateMethods(parts),
    ...callMethods(parts),
    ...feeMethods(parts),
    ...configMethods(parts),
    ...traceMethods(parts),
    ...diskUsageMethods(parts),
    ...txpoolMethods(parts),
    ...witnessMethods({ chain: parts.chain, witnessParts: witness }),
    ...debugMethods(parts),
  }
}
