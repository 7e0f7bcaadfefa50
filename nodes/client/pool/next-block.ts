import type { Fork } from '../../../base/genesis.ts'
import { InvalidTransactionError } from '../chain/errors.ts'
import { inheritedGasLimit } from '../chain/fee-market.ts'
import { checkTransaction, effectiveGasPrice } from '../chain/transaction-rules.ts'
import type { BlockPosition, ChainSpec, ConsensusRules, Header, Transaction } from '../chain/types.ts'
import type { Clock } from '../host/host.ts'
import { BLOB_TYPE, withCellProofs } from './sidecar.ts'

/** What the next block will demand of a transaction. */
export interface NextBlock {
  position: BlockPosition
  fork: Fork
  allowsDelegations: boolean
  gasLimit: bigint
  transactionGasLimit: bigint | undefined
  /** Zero before London. */
  baseFee: bigint
  blobBaseFee: bigint
}

/** A block built now bears the present time, which after a long idle spell can lie in a later fork than its parent's. */
export function nextPosition({ number, timestamp }: BlockPosition, clock: Clock): BlockPosition {
  const now = BigInt(Math.floor(clock.wallMs() / 1000))
  return { number: number + 1, timestamp: now > timestamp ? now : timestamp }
}

export function describeNextBlock(spec: ChainSpec, rules: ConsensusRules, header: Header, clock: Clock): NextBlock {
  const position = nextPosition(header, clock)
  const excessBlobGas = spec.nextExcessBlobGas(header, position.timestamp)
  return {
    position,
    fork: spec.forkAt(position),
    allowsDelegations: spec.isActive('prague', position),
    gasLimit: inheritedGasLimit(spec.genesis, header),
    transactionGasLimit: rules.transactionGasLimit(position.number),
    baseFee: spec.nextBaseFee(header, position.timestamp) ?? 0n,
    blobBaseFee: excessBlobGas === undefined ? 0n : spec.blobBaseFee(position, excessBlobGas),
  }
}

/** Throws unless an otherwise empty block could hold the transaction, fees and state aside. */
export function checkRules(transaction: Transaction, spec: ChainSpec, next: NextBlock): void {
  if (transaction.gasLimit > next.gasLimit)
    throw new InvalidTransactionError(`exceeds block gas limit: have ${transaction.gasLimit}, limit ${next.gasLimit}`)
  checkTransaction(transaction, spec, next.position, next.transactionGasLimit)
}

export function meetsRules(transaction: Transaction, spec: ChainSpec, next: NextBlock): boolean {
  try {
    checkRules(transaction, spec, next)
    return true
  } catch (error) {
    if (error instanceof InvalidTransactionError) return false
    throw error
  }
}

/** With the kind of sidecar that the next block's fork takes, if it has one. */
export function encodingFor(encoded: Uint8Array, spec: ChainSpec, next: NextBlock): Uint8Array {
  return spec.isActive('osaka', next.position) ? withCellProofs(encoded) : encoded
}

export function sameRules(a: NextBlock, b: NextBlock): boolean {
  return a.fork === b.fork && a.gasLimit === b.gasLimit && a.transactionGasLimit === b.transactionGasLimit
}

export function sameFees(a: NextBlock, b: NextBlock): boolean {
  return a.baseFee === b.baseFee && a.blobBaseFee === b.blobBaseFee
}

export function paysFees(transaction: Transaction, next: NextBlock): boolean {
  if (transaction.type === BLOB_TYPE && transaction.maxFeePerBlobGas < next.blobBaseFee) return false
  return transaction.maxFeePerGas >= next.baseFee
}

/** What the block's maker earns for each unit of gas. */
export function tipOf(transaction: Transaction, { baseFee }: NextBlock): bigint {
  return effectiveGasPrice(transaction, baseFee) - baseFee
}
