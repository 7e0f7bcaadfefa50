import { FORKS, type Fork, type ForkActivation } from '../../../../base/genesis.ts'
import { genesisToJson } from '../../../../base/genesis-json.ts'
import { toQuantity, toWord } from '../../../../base/hex.ts'
import { blobLimitsOf } from '../../chain/fee-market.ts'
import type { BlockPosition, ChainReader } from '../../chain/types.ts'
import { systemContractsAt } from '../../execution/system-calls.ts'
import { createForkSchedule } from '../../p2p/fork-id.ts'
import { method } from '../params.ts'
import type { RpcMethods } from '../types.ts'

/** By the fork that brought them, under the names of EIP-7910. */
const PRECOMPILES: Partial<Record<Fork, Record<string, number>>> = {
  frontier: { ECREC: 1, SHA256: 2, RIPEMD160: 3, ID: 4 },
  byzantium: { MODEXP: 5, BN254_ADD: 6, BN254_MUL: 7, BN254_PAIRING: 8 },
  istanbul: { BLAKE2F: 9 },
  cancun: { KZG_POINT_EVALUATION: 10 },
  prague: {
    BLS12_G1ADD: 11,
    BLS12_G1MSM: 12,
    BLS12_G2ADD: 13,
    BLS12_G2MSM: 14,
    BLS12_PAIRING_CHECK: 15,
    BLS12_MAP_FP_TO_G1: 16,
    BLS12_MAP_FP2_TO_G2: 17,
  },
  osaka: { P256VERIFY: 256 },
}

/** What the node's rules are, and how much of the past it holds. */
export function configMethods({ chain }: { chain: ChainReader }): RpcMethods {
  const { spec } = chain
  const { genesis } = spec

  function configAt(position: BlockPosition) {
    const fork = spec.forkAt(position)
    const since = timeOf(genesis.forks.find((activation) => activation.fork === fork))
    const limits = blobLimitsOf(genesis, fork)
    const precompiles = FORKS.filter((each) => spec.isActive(each, position)).flatMap((each) =>
      Object.entries(PRECOMPILES[each] ?? {}),
    )
    return {
      activationTime: since > genesis.header.timestamp ? Number(since) : 0,
      blobSchedule: spec.isActive('cancun', position)
        ? { ...limits, baseFeeUpdateFraction: Number(limits.baseFeeUpdateFraction) }
        : null,
      chainId: toQuantity(spec.chainId),
      forkId: createForkSchedule(chain.genesisHash, genesis).idAt(position).hash,
      precompiles: Object.fromEntries(precompiles.map(([name, number]) => [name, `0x${toWord(number).slice(-40)}`])),
      systemContracts: systemContractsAt(spec, position),
    }
  }

  return {
    eth_config: method([], () => {
      const { header } = chain.head()
      const coming = genesis.forks.map(timeOf).filter((timestamp) => timestamp > header.timestamp)
      const from = (timestamp?: bigint) =>
        timestamp === undefined ? null : configAt({ number: Number.MAX_SAFE_INTEGER, timestamp })
      return { current: configAt(header), next: from(coming[0]), last: from(coming.at(-1)) }
    }),

    eth_capabilities: method([], () => {
      const { hash, header } = chain.head()
      const kept = (oldest: number, window?: number) => ({
        disabled: false,
        oldestBlock: toQuantity(oldest),
        deleteStrategy: window && { type: 'window', retentionBlocks: toQuantity(window) },
      })
      const state = kept(chain.oldest().state, chain.retention?.state)
      const blocks = kept(chain.oldest().block, chain.retention?.blocks)
      const head = { number: toQuantity(header.number), hash }
      return { head, state, tx: blocks, logs: blocks, receipts: blocks, blocks, stateproofs: state }
    }),

    debug_chainConfig: method([], () => genesisToJson(genesis).config),
  }
}

function timeOf(activation: ForkActivation | undefined): bigint {
  return activation && 'timestamp' in activation ? activation.timestamp : 0n
}
