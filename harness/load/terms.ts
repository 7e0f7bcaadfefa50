import type { Fork, Genesis } from '../../base/genesis.ts'
import { isAtLeast, newestFork, startingFork } from '../network/forks.ts'
import { type RequestContracts, requestContractsOf } from '../network/system-contracts.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'

/** EIP-7825. Keeping to it on every fork costs nothing, and holds if Osaka comes during the run. */
const TRANSACTION_GAS_MAX = 2n ** 24n
/** EIP-8037 charges for the growth of the state. A transfer to a new account rises most, to 204,600 gas. */
const AMSTERDAM_GAS_FACTOR = 10n
/** EIP-7594, kept to on every fork. */
const TRANSACTION_BLOBS_MAX = 6

/** What every node of a network takes, however far behind it is. */
export interface ChainTerms {
  chainId: bigint
  consensus: NetworkConfig['consensus']
  /** That of block 0: a node that syncs from nothing refuses the transaction types of a later one. */
  fork: Fork
  newestFork: Fork
  /** Of one transaction. */
  gasMax: bigint
  blobsMax: number
  /** By how much to raise a gas limit that is enough up to Osaka. */
  gasFactor: bigint
  requestContracts: RequestContracts
}

export function chainTerms(genesis: Genesis, consensus: ChainTerms['consensus']): ChainTerms {
  const ownLimits = [genesis.qbft, ...(genesis.qbft?.transitions ?? [])].flatMap((entry) => entry?.perTxGasLimit || [])
  const blobLimits = genesis.forks.flatMap(({ fork }) => genesis.blobSchedule[fork]?.max ?? [])
  return {
    chainId: genesis.chainId,
    consensus,
    fork: startingFork(genesis),
    newestFork: newestFork(genesis),
    gasMax: [genesis.header.gasLimit, ...ownLimits].reduce((a, b) => (a < b ? a : b), TRANSACTION_GAS_MAX),
    blobsMax: Math.min(TRANSACTION_BLOBS_MAX, ...blobLimits),
    gasFactor: isAtLeast(newestFork(genesis), 'amsterdam') ? AMSTERDAM_GAS_FACTOR : 1n,
    requestContracts: requestContractsOf(genesis),
  }
}
