import type { Genesis } from '../../base/genesis.ts'
import { ZERO_ADDRESS, ZERO_HASH } from '../../base/hex.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { QBFT_MIX_HASH } from '../verify/qbft-rules.ts'
import { forksUpTo } from './forks.ts'

function defaultGenesis({ consensus }: NetworkConfig): Genesis {
  return {
    chainId: 1337n,
    ...forksUpTo('prague', {}),
    zeroBaseFee: false,
    header: {
      parentHash: ZERO_HASH,
      coinbase: ZERO_ADDRESS,
      difficulty: 1n,
      gasLimit: 30_000_000n,
      timestamp: 0n,
      extraData: '0x',
      mixHash: consensus === 'qbft' ? QBFT_MIX_HASH : ZERO_HASH,
      nonce: '0x0000000000000000',
    },
    alloc: new Map(),
  }
}

/** The user's genesis or the default one, with the scenario's chain id, fork and gas limit. It never throws. */
export function baseGenesis(config: NetworkConfig): Genesis {
  const genesis = config.genesis ?? defaultGenesis(config)
  return {
    ...genesis,
    ...(config.fork && forksUpTo(config.fork, genesis.blobSchedule)),
    chainId: config.chainId ?? genesis.chainId,
    header: { ...genesis.header, gasLimit: config.gasLimit ?? genesis.header.gasLimit },
  }
}
