import type { Fork, Genesis } from '../../base/genesis.ts'
import { startingFork } from '../network/forks.ts'

/** EIP-7825. Keeping to it on every fork costs nothing, and holds if Osaka comes during the run. */
const TRANSACTION_GAS_MAX = 2n ** 24n

/** What every node of a network takes, however far behind it is. */
export interface ChainTerms {
  chainId: bigint
  /** That of block 0: a node that syncs from nothing refuses the transaction types of a later one. */
  fork: Fork
  /** Of one transaction. */
  gasMax: bigint
}

export function chainTerms(genesis: Genesis): ChainTerms {
  const ownLimits = [genesis.qbft, ...(genesis.qbft?.transitions ?? [])].flatMap((entry) => entry?.perTxGasLimit || [])
  return {
    chainId: genesis.chainId,
    fork: startingFork(genesis),
    gasMax: [genesis.header.gasLimit, ...ownLimits].reduce((a, b) => (a < b ? a : b), TRANSACTION_GAS_MAX),
  }
}
