import { type BlockHeader, createBlockHeader } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { RpcBlock, RpcHeader, RpcReceipt } from '../history/rpc-objects.ts'
import { isAtLeast } from '../network/forks.ts'
import { GAS_PER_BLOB } from './blob-gas.ts'
import { commonOf, forkOf } from './fork-rules.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { qbftSettingsAt } from './qbft-schedule.ts'

const INITIAL_BASE_FEE = 1_000_000_000n
const OMMER_AGE_MAX = 6n
const WEI_PER_GWEI = 1_000_000_000n
/** Far above what any fee could pay for. The price is a series whose length grows with the excess. */
const EXCESS_BLOB_GAS_MAX = 2n ** 36n

/** RPC gives only the hashes of a block's ommers, and their rewards need their headers. */
export type FullBlock = RpcBlock & { ommers?: RpcHeader[] }

/** What the EVM and the fee formulas read of a header. Its coinbase is whoever takes the fees. */
export function libraryHeader(header: RpcHeader, common: Common, feeRecipient = header.miner): BlockHeader {
  const quantityUnder = (eip: number, value: Hex | undefined) =>
    common.isActivatedEIP(eip) ? BigInt(value ?? 0) : undefined
  if (BigInt(header.excessBlobGas ?? 0) > EXCESS_BLOB_GAS_MAX)
    throw new RangeError(`the excess blob gas of block ${Number(header.number)} is too large to price`)
  return createBlockHeader(
    {
      number: BigInt(header.number),
      coinbase: feeRecipient,
      timestamp: BigInt(header.timestamp),
      difficulty: BigInt(header.difficulty),
      mixHash: header.mixHash,
      gasLimit: BigInt(header.gasLimit),
      gasUsed: BigInt(header.gasUsed),
      baseFeePerGas: quantityUnder(1559, header.baseFeePerGas),
      blobGasUsed: quantityUnder(4844, header.blobGasUsed),
      excessBlobGas: quantityUnder(4844, header.excessBlobGas),
      slotNumber: quantityUnder(7843, header.slotNumber),
    },
    { common, skipConsensusFormatValidation: true },
  )
}

/** What a child of this parent must charge under its own rules; undefined for a fee that they do not have. */
export function feesAfter(genesis: Genesis, parent: RpcHeader, common: Common) {
  if (!common.isActivatedEIP(1559)) return { baseFee: undefined, excessBlobGas: undefined }
  const header = libraryHeader(parent, common)
  const floatingFee = () => (parent.baseFeePerGas ? header.calcNextBaseFee() : INITIAL_BASE_FEE)
  return {
    baseFee: genesis.zeroBaseFee ? 0n : floatingFee(),
    excessBlobGas: common.isActivatedEIP(4844) ? header.calcNextExcessBlobGas(common) : undefined,
  }
}

export function blobGasOf({ transactions }: Pick<RpcBlock, 'transactions'>): bigint {
  const blobs = transactions.reduce((sum, transaction) => sum + (transaction.blobVersionedHashes?.length ?? 0), 0)
  return BigInt(blobs * GAS_PER_BLOB)
}

export interface Payment {
  address: Hex
  wei: bigint
}

/** What a block pays out of nothing: its rewards, unless they are zero, and then its withdrawals. */
export function paymentsOf(genesis: Genesis, block: FullBlock): Payment[] {
  const withdrawals = (block.withdrawals ?? []).map(({ address, amount }) => ({
    address,
    wei: BigInt(amount) * WEI_PER_GWEI,
  }))
  if (!genesis.qbft) return [...miningRewardsOf(genesis, block), ...withdrawals]
  const { blockReward, beneficiary } = qbftSettingsAt(genesis, Number(block.number))
  return blockReward ? [{ address: beneficiary ?? block.miner, wei: blockReward }, ...withdrawals] : withdrawals
}

function miningRewardsOf(genesis: Genesis, block: FullBlock): Payment[] {
  const fork = forkOf(genesis, block)
  if (isAtLeast(fork, 'paris')) return []
  const { ommers = [] } = block
  if (ommers.length !== block.uncles.length) throw new Error('the rewards of its ommers need their headers')
  const reward = commonOf(genesis, fork).param('minerReward')
  const ommerRewards = ommers.map(({ miner, number }) => {
    const age = BigInt(block.number) - BigInt(number)
    if (age < 1n || age > OMMER_AGE_MAX) throw new InvalidBlockError(`it has an ommer of height ${BigInt(number)}`)
    return { address: miner, wei: (reward * (8n - age)) / 8n }
  })
  return [...ommerRewards, { address: block.miner, wei: reward + (reward / 32n) * BigInt(ommers.length) }]
}

/**
 * The wei that a block creates and burns, going by what it says of itself. From Amsterdam on its `gasUsed` is not the
 * gas that its senders paid for, which is in its last receipt.
 */
export function supplyChangeOf(genesis: Genesis, block: RpcBlock, receipts: readonly RpcReceipt[]) {
  const fork = forkOf(genesis, block)
  const gasPaid = BigInt((isAtLeast(fork, 'amsterdam') && receipts.at(-1)?.cumulativeGasUsed) || block.gasUsed)
  const blobGas = blobGasOf(block)
  const blobPrice = blobGas && libraryHeader(block, commonOf(genesis, fork)).getBlobGasPrice()
  return {
    issued: paymentsOf(genesis, block).reduce((sum, { wei }) => sum + wei, 0n),
    burnt: BigInt(block.baseFeePerGas ?? 0) * gasPaid + blobGas * blobPrice,
  }
}
