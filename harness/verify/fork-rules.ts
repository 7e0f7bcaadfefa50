import { paramsBlock } from '@ethereumjs/block'
import { Common, Mainnet, type ParamsDict } from '@ethereumjs/common'
import { paramsEVM } from '@ethereumjs/evm'
import { paramsTx } from '@ethereumjs/tx'
import { paramsVM } from '@ethereumjs/vm'
import { evmCrypto } from '../../base/evm-crypto.ts'
import { FORKS, type Fork, type Genesis } from '../../base/genesis.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { isAtLeast } from '../network/forks.ts'
import { GAS_PER_BLOB } from './blob-gas.ts'

const libraryName = (fork: Fork) => (fork === 'frontier' ? 'chainstart' : fork)

const LIBRARY_PARAMS: ParamsDict = {}
for (const params of [paramsEVM, paramsVM, paramsBlock, paramsTx])
  for (const [eip, values] of Object.entries(params)) LIBRARY_PARAMS[eip] = { ...LIBRARY_PARAMS[eip], ...values }

/**
 * The rules of one fork of one chain, complete from the start. The library copies a Common and merges parameters
 * into it for each transaction and header that it makes, which costs more than running a transfer.
 */
class ForkRules extends Common {
  constructor(genesis: Genesis, fork: Fork) {
    const hardforks = FORKS.map((name) => ({ name: libraryName(name), block: 0 }))
    super({
      chain: { ...Mainnet, name: 'devnet', chainId: genesis.chainId.toString(), hardforks },
      hardfork: libraryName(fork),
      params: LIBRARY_PARAMS,
      customCrypto: evmCrypto,
    })
    Object.assign(this._paramsCache, chainParams(genesis, fork))
  }

  override copy(): Common {
    return this
  }

  override updateParams(): void {}
}

function chainParams(genesis: Genesis, fork: Fork): Record<string, number | string> {
  const params: Record<string, number | string> = {}
  // A transition can change the gas limit of a transaction within a fork, so the block loop enforces it.
  // From Amsterdam on it is no limit, but the point where a transaction's gas for new state begins.
  if (!isAtLeast(fork, 'amsterdam')) params.maxTransactionGasLimit = '0xffffffffffffffff'
  if (genesis.contractSizeLimit !== undefined) params.maxCodeSize = genesis.contractSizeLimit
  const { target, max, baseFeeUpdateFraction } = blobScheduleOf(genesis, fork)
  return {
    ...params,
    target,
    max,
    targetBlobGasPerBlock: target * GAS_PER_BLOB,
    maxBlobGasPerBlock: max * GAS_PER_BLOB,
    blobGasPriceUpdateFraction: baseFeeUpdateFraction.toString(),
  }
}

const STANDARD_BLOB_SCHEDULE: Genesis['blobSchedule'] = {
  cancun: { target: 3, max: 6, baseFeeUpdateFraction: 3_338_477n },
  prague: { target: 6, max: 9, baseFeeUpdateFraction: 5_007_716n },
  bpo1: { target: 10, max: 15, baseFeeUpdateFraction: 8_346_193n },
  bpo2: { target: 14, max: 21, baseFeeUpdateFraction: 11_684_671n },
}

/** A fork with no schedule of its own keeps that of the fork before. */
function blobScheduleOf(genesis: Genesis, fork: Fork) {
  const schedules = FORKS.filter((earlier) => isAtLeast(fork, earlier)).map(
    (earlier) => genesis.blobSchedule[earlier] ?? STANDARD_BLOB_SCHEDULE[earlier],
  )
  return schedules.findLast((schedule) => schedule) ?? { target: 0, max: 0, baseFeeUpdateFraction: 1n }
}

/** The latest fork whose activation is reached. */
export function forkOf(genesis: Genesis, header: RpcHeader): Fork {
  const reached = genesis.forks.findLast((activation) =>
    'block' in activation
      ? Number(header.number) >= activation.block
      : BigInt(header.timestamp) >= activation.timestamp,
  )
  const fork = reached?.fork ?? 'frontier'
  // A chain that merged by total difficulty shows it only in its headers.
  const hasMerged = !genesis.qbft && isAtLeast(fork, 'london') && BigInt(header.difficulty) === 0n
  return hasMerged && !isAtLeast(fork, 'paris') ? 'paris' : fork
}

const prepared = new WeakMap<Genesis, Map<Fork, Common>>()

export function commonOf(genesis: Genesis, fork: Fork): Common {
  const byFork = prepared.get(genesis) ?? new Map<Fork, Common>()
  const common = byFork.get(fork) ?? new ForkRules(genesis, fork)
  prepared.set(genesis, byFork.set(fork, common))
  return common
}
