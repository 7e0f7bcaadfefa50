import { type BlockHeader, createBlockHeader } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { RpcBlock, RpcHeader } from '../history/rpc-objects.ts'
import { commonOf, forkOf, GAS_PER_BLOB } from './fork-rules.ts'
import { qbftSettingsAt } from './qbft-schedule.ts'

const INITIAL_BASE_FEE = 1_000_000_000n
const WEI_PER_GWEI = 1_000_000_000n
/** Far above what any fee could pay for. The price is a series whose length grows with the excess. */
const EXCESS_BLOB_GAS_MAX = 2n ** 36n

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

/** What a block pays out of nothing: its reward, unless that is zero, and then its withdrawals. */
export function paymentsOf(genesis: Genesis, block: RpcBlock): { address: Hex; wei: bigint }[] {
  const withdrawals = (block.withdrawals ?? []).map(({ address, amount }) => ({
    address,
    wei: BigInt(amount) * WEI_PER_GWEI,
  }))
  const settings = genesis.qbft && qbftSettingsAt(genesis, Number(block.number))
  if (!settings?.blockReward) return withdrawals
  return [{ address: settings.beneficiary ?? block.miner, wei: settings.blockReward }, ...withdrawals]
}

/** The wei that a block creates and burns, going by what it says of itself. */
export function supplyChangeOf(genesis: Genesis, block: RpcBlock): { issued: bigint; burnt: bigint } {
  const blobGas = blobGasOf(block)
  const blobPrice = blobGas && libraryHeader(block, commonOf(genesis, forkOf(genesis, block))).getBlobGasPrice()
  return {
    issued: paymentsOf(genesis, block).reduce((sum, { wei }) => sum + wei, 0n),
    burnt: BigInt(block.baseFeePerGas ?? 0) * BigInt(block.gasUsed) + blobGas * blobPrice,
  }
}
