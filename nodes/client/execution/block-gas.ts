import { bigIntMax, bigIntMin } from '@ethereumjs/util'
import { InvalidTransactionError } from '../chain/errors.ts'
import { GAS_PER_BLOB } from '../chain/fee-market.ts'
import { blobGasOf, TRANSACTION_GAS_CAP } from '../chain/transaction-rules.ts'
import type { ChainSpec, Header, Transaction } from '../chain/types.ts'

/** What one transaction has used. Before Amsterdam all of it is regular gas, and that is what the sender pays for. */
export interface GasUse {
  /** After refunds. */
  paid: bigint
  /** From Amsterdam on, before refunds (EIP-7778). */
  regular: bigint
  /** For the state that it adds (EIP-8037). */
  state: bigint
}

/** A block's totals. Regular gas and state gas are each held against the whole gas limit. */
export class BlockGas {
  readonly #limit: bigint
  readonly #blobLimit: bigint
  /** Whether a transaction's gas above the cap can only be spent on state. */
  readonly #hasReservoir: boolean
  readonly #totals = { paid: 0n, regular: 0n, state: 0n, blob: 0n }

  constructor(spec: ChainSpec, header: Header) {
    this.#limit = header.gasLimit
    // A header without blob counters has no room for blobs.
    this.#blobLimit = header.excessBlobGas === undefined ? 0n : BigInt(spec.maxBlobsPerBlock(header)) * GAS_PER_BLOB
    this.#hasReservoir = spec.isActive('amsterdam', header)
  }

  /** As the header has it. */
  get used(): bigint {
    return bigIntMax(this.#totals.regular, this.#totals.state)
  }

  /** As the last receipt has it. */
  get paid(): bigint {
    return this.#totals.paid
  }

  get blobUsed(): bigint {
    return this.#totals.blob
  }

  /** Throws `InvalidTransactionError` unless the block has room for all that the transaction may use. */
  checkRoom(tx: Transaction): void {
    const { regular, state, blob } = this.#totals
    const regularMax = this.#hasReservoir ? bigIntMin(tx.gasLimit, TRANSACTION_GAS_CAP) : tx.gasLimit
    const refuse = (left: string) =>
      new InvalidTransactionError(`its gas limit is ${tx.gasLimit}, and the block has ${left} left`)
    if (regularMax > this.#limit - regular) throw refuse(`${this.#limit - regular} gas`)
    if (tx.gasLimit > this.#limit - state) throw refuse(`${this.#limit - state} state gas`)
    if (blobGasOf(tx) > this.#blobLimit - blob)
      throw new InvalidTransactionError(
        `it needs ${blobGasOf(tx)} blob gas, and the block has ${this.#blobLimit - blob} left`,
      )
  }

  add(tx: Transaction, use: GasUse): void {
    this.#totals.paid += use.paid
    this.#totals.regular += use.regular
    this.#totals.state += use.state
    this.#totals.blob += blobGasOf(tx)
  }
}
