import { InvalidTransactionError } from '../chain/errors.ts'
import type { ChainSpec, Transaction } from '../chain/types.ts'
import { checkRules, type NextBlock } from './next-block.ts'
import { canSend, type Entry, type SenderQueue } from './sender-queue.ts'
import { BLOB_TYPE, checkSidecar, type Sidecar } from './sidecar.ts'

const BUMP_PERCENT = 10n
const BLOB_BUMP_PERCENT = 100n

/** The checks that need neither the state nor the pool's contents, blob proofs aside. */
export function checkAlone(
  transaction: Transaction,
  sidecar: Sidecar | undefined,
  spec: ChainSpec,
  next: NextBlock,
): void {
  checkRules(transaction, spec, next)
  // Any other low fee can wait for the base fee to fall, but a base fee never falls to zero.
  if (transaction.maxFeePerGas === 0n && next.baseFee > 0n)
    throw new InvalidTransactionError(`transaction underpriced: no fee, and the base fee is ${next.baseFee}`)
  if (transaction.type !== BLOB_TYPE) return
  if (transaction.maxFeePerBlobGas === 0n) throw new InvalidTransactionError('transaction underpriced: no blob fee')
  checkSidecar(sidecar, transaction.blobHashes, spec.isActive('osaka', next.position) ? 1 : 0)
}

/** Only earlier nonces count against the balance: later ones must not keep out the one that they wait for. */
export function checkAgainstSender({ transaction, cost }: Entry, queue: SenderQueue, next: NextBlock): void {
  const { nonce, balance } = queue.account
  if (!canSend(queue.account, next)) throw new InvalidTransactionError(`sender not an eoa: ${queue.address} has code`)
  if (transaction.nonce < nonce)
    throw new InvalidTransactionError(`nonce too low: next nonce ${nonce}, tx nonce ${transaction.nonce}`)
  const queuedCost = queue.costBelow(transaction.nonce)
  if (queuedCost + cost > balance)
    throw new InvalidTransactionError(
      `insufficient funds for gas * price + value: balance ${balance}, queued cost ${queuedCost}, tx cost ${cost}`,
    )
}

export function checkReplacement(old: Transaction, replacement: Transaction): void {
  const isBlob = old.type === BLOB_TYPE
  const percent = isBlob ? BLOB_BUMP_PERCENT : BUMP_PERCENT
  for (const fee of ['maxFeePerGas', 'maxPriorityFeePerGas', 'maxFeePerBlobGas'] as const) {
    if (fee === 'maxFeePerBlobGas' && !isBlob) continue
    // At least one wei more, or two free transactions would replace each other for ever as they are gossiped.
    const needed = old[fee] + ((old[fee] * percent) / 100n || 1n)
    if (replacement[fee] < needed)
      throw new InvalidTransactionError(`replacement transaction underpriced: ${fee} must be at least ${needed}`)
  }
}
