import { FORKS, type Fork, type ForkActivation, type Genesis } from '../../../base/genesis.ts'
import { baseFeeAfter, blobFeeOf, blobLimitsOf, excessBlobGasAfter } from './fee-market.ts'
import type { BlockPosition, ChainSpec } from './types.ts'

function isReached(activation: ForkActivation, { number, timestamp }: BlockPosition): boolean {
  return 'block' in activation ? number >= activation.block : timestamp >= activation.timestamp
}

export function createChainSpec(genesis: Genesis): ChainSpec {
  const newestFirst = genesis.forks.toReversed()
  function forkAt(position: BlockPosition): Fork {
    for (const activation of newestFirst) if (isReached(activation, position)) return activation.fork
    return 'frontier'
  }
  const blobLimitsAt = (position: BlockPosition) => blobLimitsOf(genesis, forkAt(position))

  const spec: ChainSpec = {
    genesis,
    chainId: genesis.chainId,
    forkAt,
    isActive: (fork, position) => FORKS.indexOf(forkAt(position)) >= FORKS.indexOf(fork),
    nextBaseFee: (parent, timestamp) => baseFeeAfter(spec, parent, timestamp),
    nextExcessBlobGas: (parent, timestamp) => excessBlobGasAfter(spec, parent, timestamp),
    blobBaseFee: (position, excessBlobGas) => blobFeeOf(blobLimitsAt(position), excessBlobGas),
    maxBlobsPerBlock: (position) => (spec.isActive('cancun', position) ? blobLimitsAt(position).max : 0),
  }
  return spec
}
