import { bigIntMin } from '@ethereumjs/util'
import { ZERO_ADDRESS } from '../../../base/hex.ts'
import { InvalidTransactionError } from '../chain/errors.ts'
import { checkContents, type TransactionContents } from '../chain/transaction-rules.ts'
import type { CallRequest, CallResult, ChainSpec, ConsensusRules, Header } from '../chain/types.ts'
import type { StateView } from '../state/types.ts'
import { checkPayment, type Environment, environmentOf } from './environment.ts'
import type { OpenSession } from './evm-session.ts'
import type { Observer } from './observer.ts'
import type { Pause } from './pausing.ts'
import { readSender } from './sender.ts'

/** Bounds the work of one call, whatever it or the block allows. */
export const CALL_GAS_MAX = 50_000_000n

export interface PausingCall extends CallRequest {
  /**
   * Awaited now and then in a long call, which ends with whatever it throws. Consensus gives none: what its calls
   * answer must not depend on time.
   */
  pause?: Pause
  observer?: Observer
}

type RunCall = (request: PausingCall, header: Header, view: StateView) => Promise<CallResult>

export function createCaller(spec: ChainSpec, rules: ConsensusRules, openSession: OpenSession): RunCall {
  return async (request, header, view) => {
    const environment = environmentOf(header, spec, rules)
    const tx = contentsOf(request, environment)
    if (tx.maxFeePerGas === 0n && environment.baseFee !== undefined) environment.baseFee = 0n
    if (tx.type === 3 && tx.maxFeePerBlobGas === 0n) environment.blobBaseFee = 0n
    const from = request.from ?? ZERO_ADDRESS
    const evm = openSession(view, environment, request.pause)
    const sender = readSender(evm.state, from, spec.isActive('prague', header))

    try {
      checkContents(tx, spec, header, from)
      checkRanges(tx)
      checkPayment(tx, sender.balance, environment)
    } catch (error) {
      if (!(error instanceof InvalidTransactionError)) throw error
      evm.close()
      return { status: 'invalid', output: new Uint8Array(0), gasUsed: 0n, reason: error.message }
    }

    const { failure, output, gas } = await evm.observe(request.observer, () =>
      sender.isContract ? evm.impersonate(tx, from) : evm.transact(tx, from),
    )
    evm.close()
    const gasUsed = gas.paid
    if (!failure) return { status: 'success', output, gasUsed }
    if (failure === 'revert') return { status: 'reverted', output, gasUsed }
    return { status: 'halted', output: new Uint8Array(0), gasUsed, reason: failure }
  }
}

/** A call that names only a tip offers the base fee on top of it. One that names neither pays nothing. */
export function maxFeeOf({ maxFeePerGas, maxPriorityFeePerGas: tip }: CallRequest, baseFee = 0n): bigint {
  return maxFeePerGas ?? (tip ? tip + baseFee : 0n)
}

function contentsOf(request: CallRequest, { header, baseFee }: Environment): TransactionContents {
  const { accessList = [], authorizations = [], blobHashes = [] } = request
  const gas = request.gas ?? header.gasLimit
  const fields = {
    nonce: 0n,
    gasLimit: bigIntMin(gas, CALL_GAS_MAX),
    maxFeePerGas: maxFeeOf(request, baseFee),
    maxPriorityFeePerGas: request.maxPriorityFeePerGas ?? 0n,
    to: request.to,
    value: request.value ?? 0n,
    data: request.data ?? new Uint8Array(0),
    accessList,
    maxFeePerBlobGas: request.maxFeePerBlobGas ?? 0n,
    blobHashes,
    authorizations,
  }
  if (authorizations.length > 0) return { ...fields, type: 4 }
  if (blobHashes.length > 0) return { ...fields, type: 3 }
  if (baseFee !== undefined) return { ...fields, type: 2 }
  return { ...fields, type: accessList.length > 0 ? 1 : 0 }
}

/** What the encoding rules out in a signed transaction. */
function checkRanges({ authorizations, blobHashes }: TransactionContents): void {
  if (authorizations.length > 0 && blobHashes.length > 0)
    throw new InvalidTransactionError('no type of transaction has both authorizations and blobs')
  for (const [index, { chainId, nonce, yParity, r, s }] of authorizations.entries())
    if (nonce >> 64n || yParity >> 8n || (chainId | r | s) >> 256n)
      throw new InvalidTransactionError(`authorization ${index} has a field that is out of range`)
}
