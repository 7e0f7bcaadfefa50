import { bigIntMin } from '@ethereumjs/util'
import type { Fork } from '../../../base/genesis.ts'
import type { Hex } from '../../../base/hex.ts'
import { HALF_ORDER } from '../../../base/signature.ts'
import { InvalidTransactionError } from './errors.ts'
import { GAS_PER_BLOB } from './fee-market.ts'
import { intrinsicGas } from './intrinsic-gas.ts'
import { senderOf } from './transaction.ts'
import type { BlockPosition, ChainSpec, Transaction } from './types.ts'

/** What a transaction asks for, whoever signed it. A call has no more than this. */
export type TransactionContents = Omit<Transaction, 'hash' | 'raw' | 'chainId' | 'v' | 'r' | 's'>

/** EIP-7825: under Osaka on a transaction's gas limit, and under Amsterdam on the part that is not for state. */
export const TRANSACTION_GAS_CAP = 2n ** 24n
const FORK_OF_TYPE = ['frontier', 'berlin', 'london', 'cancun', 'prague'] as const satisfies Fork[]
export const NONCE_MAX = 2n ** 64n - 2n
const INIT_CODE_BYTES_MAX = 49_152
const AMSTERDAM_INIT_CODE_BYTES_MAX = 131_072
const OSAKA_BLOBS_MAX = 6

/** The most gas that one transaction may have, if there is a limit. `configured` replaces the fork's; zero is none. */
export function transactionGasMax(spec: ChainSpec, position: BlockPosition, configured?: bigint): bigint | undefined {
  if (configured === 0n) return undefined
  const isCapped = spec.isActive('osaka', position) && !spec.isActive('amsterdam', position)
  return configured ?? (isCapped ? TRANSACTION_GAS_CAP : undefined)
}

/** Every rule that needs neither the state nor the block's fees. Throws `InvalidTransactionError`. */
export function checkTransaction(
  tx: Transaction,
  spec: ChainSpec,
  position: BlockPosition,
  configuredGasMax?: bigint,
): void {
  checkContents(tx, spec, position, spec.isActive('amsterdam', position) ? senderOf(tx) : undefined)
  const gasLimitMax = transactionGasMax(spec, position, configuredGasMax)
  if (gasLimitMax !== undefined && tx.gasLimit > gasLimitMax)
    refuse(`gas limit too high: ${tx.gasLimit} is over the ${gasLimitMax} that one transaction may have`)
  if (tx.nonce > NONCE_MAX) refuse(`nonce has max value: ${tx.nonce}`)
  if (tx.chainId !== undefined) {
    if (!spec.isActive('spuriousDragon', position)) refuse('a signature cannot name a chain id before spuriousDragon')
    if (tx.chainId !== spec.chainId) refuse(`invalid chain id: signed for chain ${tx.chainId}, not ${spec.chainId}`)
  }
  if (spec.isActive('homestead', position) && tx.s > HALF_ORDER) refuse('invalid signature: its s is high')
  senderOf(tx)
}

/** The part of `checkTransaction` that holds for a call too. The sender matters from Amsterdam on. */
export function checkContents(tx: TransactionContents, spec: ChainSpec, position: BlockPosition, sender?: Hex): void {
  const fork = FORK_OF_TYPE[tx.type]
  const isAmsterdam = spec.isActive('amsterdam', position)
  if (!spec.isActive(fork, position)) refuse(`transaction type not supported: type ${tx.type} needs ${fork}`)
  if (tx.maxPriorityFeePerGas > tx.maxFeePerGas)
    refuse(`max priority fee per gas higher than max fee per gas: ${tx.maxPriorityFeePerGas} > ${tx.maxFeePerGas}`)
  if (tx.to === undefined) {
    if (tx.type >= 3) refuse(`a transaction of type ${tx.type} cannot create a contract`)
    const bytesMax = isAmsterdam ? AMSTERDAM_INIT_CODE_BYTES_MAX : INIT_CODE_BYTES_MAX
    if (tx.data.length > bytesMax && spec.isActive('shanghai', position))
      refuse(`max initcode size exceeded: ${tx.data.length} bytes, over ${bytesMax}`)
  }
  if (tx.type === 3) checkBlobs(tx, spec, position)
  if (tx.type === 4 && tx.authorizations.length === 0) refuse('a transaction of type 4 needs an authorization')
  const gasMin = intrinsicGas(tx, spec, position, sender)
  if (tx.gasLimit < gasMin) refuse(`intrinsic gas too low: it has ${tx.gasLimit} and needs ${gasMin}`)
  if (isAmsterdam && gasMin > TRANSACTION_GAS_CAP)
    refuse(`intrinsic gas too high: ${gasMin} is over the ${TRANSACTION_GAS_CAP} that one transaction may use`)
}

function checkBlobs({ blobHashes }: TransactionContents, spec: ChainSpec, position: BlockPosition): void {
  const perBlock = spec.maxBlobsPerBlock(position)
  const blobsMax = spec.isActive('osaka', position) ? Math.min(perBlock, OSAKA_BLOBS_MAX) : perBlock
  if (blobHashes.length === 0) refuse('a transaction of type 3 needs a blob')
  if (blobHashes.length > blobsMax) refuse(`too many blobs: ${blobHashes.length}, over ${blobsMax}`)
  for (const hash of blobHashes) if (!hash.startsWith('0x01')) refuse(`blob hash ${hash} is not of version 1`)
}

function refuse(reason: string): never {
  throw new InvalidTransactionError(reason)
}

/** Whether an account's code is an EIP-7702 delegation, the only code that a sender may have. */
export function isDelegation(code: Uint8Array): boolean {
  return code.length === 23 && code[0] === 0xef && code[1] === 0x01 && code[2] === 0x00
}

/** What the sender pays for each unit of gas. */
export function effectiveGasPrice(tx: TransactionContents, baseFee?: bigint): bigint {
  if (baseFee === undefined) return tx.maxFeePerGas
  const offered = baseFee + tx.maxPriorityFeePerGas
  return bigIntMin(offered, tx.maxFeePerGas)
}

export function blobGasOf(tx: TransactionContents): bigint {
  return BigInt(tx.blobHashes.length) * GAS_PER_BLOB
}

/** The balance that the sender must have. */
export function maxCost(tx: TransactionContents): bigint {
  return tx.value + tx.gasLimit * tx.maxFeePerGas + blobGasOf(tx) * tx.maxFeePerBlobGas
}
