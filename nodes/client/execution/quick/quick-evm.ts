// The library awaits each opcode and sets up several objects for each call, which costs far more than a payment or a
// token's transfer does. So a transaction is first tried here. If it creates, calls on, halts, or uses a rare opcode,
// its writes are undone and the library runs it. What it had read by then, the library reads too.

import { fromHex, type Hex, toHex, ZERO_ADDRESS } from '../../../../base/hex.ts'
import { intrinsicPrices } from '../../chain/intrinsic-gas.ts'
import { authorityOf } from '../../chain/transaction.ts'
import {
  blobGasOf,
  effectiveGasPrice,
  isDelegation,
  NONCE_MAX,
  type TransactionContents,
} from '../../chain/transaction-rules.ts'
import type { Authorization, ChainSpec, Log } from '../../chain/types.ts'
import { NEW_ACCOUNT } from '../../state/draft.ts'
import type { LoggedDraft } from '../../state/logged-draft.ts'
import type { Environment } from '../environment.ts'
import type { EvmResult, TransactionResult } from '../results.ts'
import { Frame, type Message, NOT_QUICK, type Surroundings } from './frame.ts'
import { interpret } from './interpreter.ts'
import { WORD_MAX } from './operations.ts'
import { programOf } from './program.ts'

const EXISTING_AUTHORITY_REFUND = 12_500
const PRECOMPILE = /^0x0{37}(0[01].|100)$/

interface Outcome extends EvmResult {
  gasLeft: number
  refund: number
  logs: Log[]
}

/** Its methods give undefined, with nothing written, for what the library must run. */
export class QuickEvm {
  readonly #state: LoggedDraft
  readonly #environment: Surroundings
  readonly #spec: ChainSpec

  /** It knows one set of prices, which holds from Shanghai until Amsterdam. */
  static suits(spec: ChainSpec, { header }: Environment): boolean {
    return spec.isActive('shanghai', header) && !spec.isActive('amsterdam', header)
  }

  constructor(state: LoggedDraft, environment: Surroundings, spec: ChainSpec) {
    this.#state = state
    this.#environment = environment
    this.#spec = spec
  }

  /** For a transaction that has passed every rule. With `gasMax`, only if its code needs no more than that. */
  transact(tx: TransactionContents, sender: Hex, gasMax = Number.POSITIVE_INFINITY): TransactionResult | undefined {
    const { to, value, data, accessList, gasLimit } = tx
    if (to === undefined || gasLimit > Number.MAX_SAFE_INTEGER) return undefined
    const { header, baseFee = 0n, blobBaseFee, feeRecipient } = this.#environment
    const { upFront, floor } = intrinsicPrices(tx, this.#spec, header)
    const price = effectiveGasPrice(tx, baseFee)
    const gas = Math.min(Number(gasLimit) - upFront, gasMax)
    const state = this.#state

    return this.#attempt(() => {
      const { nonce, balance } = state.account(sender) ?? NEW_ACCOUNT
      state.change(sender, { nonce: nonce + 1n, balance: balance - gasLimit * price - blobGasOf(tx) * blobBaseFee })
      // Whether the sender may send is read from its code, which a witness must therefore have.
      state.code(sender)
      const authorityRefund = tx.authorizations.reduce((sum, each) => sum + this.#authorize(each), 0)
      const { gasLeft, refund, failure, output, logs } = this.#call({
        caller: sender,
        to,
        value,
        data,
        gas,
        accessList,
      })

      const used = upFront + gas - gasLeft
      const paid = BigInt(Math.max(floor, used - Math.min(refund + authorityRefund, Math.floor(used / 5))))
      state.addBalance(sender, (gasLimit - paid) * price)
      if (state.addBalance(feeRecipient, paid * (price - baseFee)) > WORD_MAX) throw NOT_QUICK
      state.deleteIfEmpty(to)
      state.deleteIfEmpty(feeRecipient)
      return { failure, output, logs, gas: { paid, regular: paid, state: 0n } }
    })
  }

  /** It moves no value and touches no account. */
  systemCall(message: Message): EvmResult | undefined {
    const outcome = this.#attempt(() => this.#call(message, { isTransfer: false }))
    return outcome && { failure: outcome.failure, output: outcome.output }
  }

  #attempt<Result>(work: () => Result): Result | undefined {
    const { draft } = this.#state
    const depth = draft.checkpointCount
    draft.checkpoint()
    try {
      const result = work()
      draft.commit()
      return result
    } catch (error) {
      while (draft.checkpointCount > depth) draft.revert()
      if (error !== NOT_QUICK) throw error
      return undefined
    }
  }

  /** EIP-7702. Gives the refund. */
  #authorize(authorization: Authorization): number {
    const { chainId, address, nonce } = authorization
    const isForHere = chainId === 0n || chainId === this.#spec.chainId
    const authority = isForHere && nonce <= NONCE_MAX && authorityOf(authorization)
    if (!authority) return 0
    const account = this.#state.account(authority)
    const code = this.#state.code(authority)
    // The library takes any code with a delegation's prefix for one. Only a genesis can hold such code.
    if (code[0] === 0xef && !isDelegation(code)) throw NOT_QUICK
    if ((code.length > 0 && !isDelegation(code)) || (account?.nonce ?? 0n) !== nonce) return 0
    this.#state.change(authority, { nonce: nonce + 1n })
    this.#state.setCode(authority, fromHex(address === ZERO_ADDRESS ? '0x' : `0xef0100${address.slice(2)}`))
    return account ? EXISTING_AUTHORITY_REFUND : 0
  }

  #call(message: Message, { isTransfer = true } = {}): Outcome {
    const { caller, to, value } = message
    const state = this.#state
    if (PRECOMPILE.test(to)) throw NOT_QUICK
    state.draft.checkpoint()
    if (isTransfer) {
      state.addBalance(caller, -value)
      if (state.addBalance(to, value) > WORD_MAX) throw NOT_QUICK
    }

    const ownCode = state.code(to)
    const isDelegated = isDelegation(ownCode) && this.#spec.isActive('prague', this.#environment.header)
    const owner = isDelegated ? toHex(ownCode.slice(3)) : to
    const program = programOf((state.account(owner) ?? NEW_ACCOUNT).codeHash, isDelegated ? state.code(owner) : ownCode)
    const frame = new Frame(state, this.#environment, message)
    try {
      const { isReverted, output } = interpret(frame, program)
      const { gasLeft, refund, logs } = frame
      if (isReverted) state.draft.revert()
      else state.draft.commit()
      return isReverted
        ? { failure: 'revert', output, gasLeft, refund: 0, logs: [] }
        : { failure: undefined, output, gasLeft, refund, logs }
    } finally {
      frame.close()
    }
  }
}
