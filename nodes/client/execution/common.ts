import { paramsBlock } from '@ethereumjs/block'
import { Common, ConsensusAlgorithm, ConsensusType, Hardfork, Mainnet } from '@ethereumjs/common'
import { paramsEVM } from '@ethereumjs/evm'
import { paramsTx } from '@ethereumjs/tx'
import { paramsVM } from '@ethereumjs/vm'
import { LRUCache } from 'lru-cache'
import { evmCrypto } from '../../../base/evm-crypto.ts'
import { FORKS, type Fork, type Genesis } from '../../../base/genesis.ts'

const NO_LIMIT = 2n ** 64n

/** The library's names for the forks up to this one. Those that change only the blob limits are not its concern. */
function hardforksUpTo(fork: Fork): string[] {
  const reached = FORKS.slice(0, FORKS.indexOf(fork) + 1).filter((name) => !name.startsWith('bpo'))
  return reached.map((name) => (name === 'frontier' ? Hardfork.Chainstart : name))
}

/**
 * The library's rules for one fork, with every parameter merged in advance. The library copies its `Common` and merges
 * parameters into it for each transaction, which takes longer than a transfer does; this one never changes, so it is
 * its own copy.
 */
class FixedCommon extends Common {
  readonly #params: Map<string, bigint>
  readonly #eips: Set<number>

  constructor({ chainId, contractSizeLimit }: Genesis, hardforks: string[]) {
    const chain = {
      ...Mainnet,
      chainId: chainId.toString(),
      defaultHardfork: hardforks.at(-1),
      hardforks: hardforks.map((name) => ({ name, block: 0 })),
      consensus: { type: ConsensusType.ProofOfWork, algorithm: ConsensusAlgorithm.Ethash },
    }
    super({ chain, customCrypto: evmCrypto })
    for (const params of [paramsBlock, paramsTx, paramsEVM, paramsVM]) super.updateParams(params)

    this.#params = new Map(Object.keys(this._paramsCache).map((name) => [name, super.param(name)]))
    this.#eips = new Set(this._activatedEIPsCache)
    // A genesis can change these limits, and the chain has enforced them before the library sees a transaction.
    this.#params.set('maxBlobGasPerBlock', NO_LIMIT)
    // Under EIP-8037 it refuses nothing, but divides a transaction's gas.
    if (!this.#eips.has(8037)) this.#params.set('maxTransactionGasLimit', NO_LIMIT)
    if (contractSizeLimit !== undefined) this.#params.set('maxCodeSize', BigInt(contractSizeLimit))
  }

  override copy(): Common {
    return this
  }

  override updateParams(): void {}

  override param(name: string): bigint {
    return this.#params.get(name) ?? super.param(name)
  }

  override isActivatedEIP(eip: number): boolean {
    return this.#eips.has(eip)
  }
}

// A pure function of its key, so the nodes of one process can share it.
const commons = new LRUCache<string, Common>({ max: 64 })

export function commonFor(genesis: Genesis, fork: Fork): Common {
  const key = `${genesis.chainId}/${genesis.contractSizeLimit}/${fork}`
  let common = commons.get(key)
  if (!common) {
    common = new FixedCommon(genesis, hardforksUpTo(fork))
    commons.set(key, common)
  }
  return common
}
