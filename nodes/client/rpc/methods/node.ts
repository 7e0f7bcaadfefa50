import { toQuantity } from '../../../../base/hex.ts'
import { keccakHex } from '../../../../base/keccak.ts'
import type { ChainReader } from '../../chain/types.ts'
import { describeStarved } from '../../p2p/starvation.ts'
import type { EthService } from '../../p2p/types.ts'
import { bytes, method } from '../params.ts'
import type { RpcMethods } from '../types.ts'

export function nodeMethods(parts: { chain: ChainReader; eth: EthService; clientVersion: string }): RpcMethods {
  const { chain, eth, clientVersion } = parts
  return {
    web3_clientVersion: method([], () => clientVersion),
    web3_sha3: method([bytes], keccakHex),
    net_version: method([], () => chain.spec.chainId.toString()),
    net_listening: method([], () => true),
    net_peerCount: method([], () => toQuantity(eth.peerCount())),
    eth_chainId: method([], () => toQuantity(chain.spec.chainId)),
    eth_accounts: method([], () => []),
    eth_syncing: method([], () => {
      const current = chain.head().header.number
      const starved = eth.starved()
      const progress =
        eth.sync.progress() ?? (starved && { startingBlock: current, highestBlock: eth.highestOffered() })
      if (!progress) return false
      return {
        startingBlock: toQuantity(progress.startingBlock),
        currentBlock: toQuantity(current),
        highestBlock: toQuantity(progress.highestBlock),
        ...(starved && { prunedByPeers: true, obstacle: describeStarved(starved) }),
      }
    }),
  }
}
