import { bigIntMin } from '@ethereumjs/util'
import { type Hex, toHex, toQuantity, ZERO_ADDRESS } from '../../../../base/hex.ts'
import { EMPTY_CODE_HASH } from '../../../../base/keccak.ts'
import { GAS_PER_BLOB } from '../../chain/fee-market.ts'
import { transactionGasMax } from '../../chain/transaction-rules.ts'
import type { CallRequest, CallResult, ChainReader, ConsensusRules, Header } from '../../chain/types.ts'
import { CALL_GAS_MAX, maxFeeOf, type PausingCall } from '../../execution/call.ts'
import { LongPrecompileError } from '../../execution/pausing.ts'
import type { Host } from '../../host/host.ts'
import { nextPosition } from '../../pool/next-block.ts'
import type { StateView } from '../../state/types.ts'
import { type BlockId, requireBlock } from '../block-id.ts'
import { callObject } from '../call-object.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../errors.ts'
import { searchGasLimit } from '../estimate-gas.ts'
import { storedState } from '../history.ts'
import { blockIdOrLatest, method } from '../params.ts'
import { revertError } from '../revert.ts'
import { accessGatherer } from '../tracing/accesses.ts'
import type { RpcMethods } from '../types.ts'

/** For one request, however many runs an estimate takes. */
const EXECUTION_MS_MAX = 10_000
const LIST_RUNS_MAX = 32

interface Collaborators {
  host: Host
  chain: ChainReader
  rules: ConsensusRules
}

export function callMethods({ host, chain, rules }: Collaborators): RpcMethods {
  /** An estimate is for a transaction of the next block, and one over that block's limit would be refused. */
  function estimateCap(parent: Header): bigint | undefined {
    const position = nextPosition(parent, host.clock)
    return transactionGasMax(chain.spec, position, rules.transactionGasLimit(position.number))
  }

  async function execute(call: PausingCall, blockHash: Hex): Promise<CallResult> {
    try {
      return await chain.call(call, blockHash)
    } catch (error) {
      throw error instanceof LongPrecompileError ? aborted(error.message) : error
    }
  }

  /** Fixes the block, the most gas that the call may have, and when its time is up. */
  function prepare(
    { chainId, ...request }: CallRequest & { chainId?: bigint },
    id: BlockId,
    capOf?: typeof estimateCap,
  ) {
    if (chainId !== undefined && chainId !== chain.spec.chainId)
      throw invalidParams(`invalid argument 0 (chainId): expected ${toQuantity(chain.spec.chainId)}`)
    const { hash, header } = requireBlock(chain, id)
    const state = storedState(chain, hash)
    const allowed = bigIntMin(request.gas ?? header.gasLimit, CALL_GAS_MAX, capOf?.(header) ?? CALL_GAS_MAX)
    const payable = affordableGas(request, state, header.baseFee)
    const affordable = payable !== undefined && payable < allowed ? payable : undefined
    const deadlineMs = host.clock.monotonicMs() + EXECUTION_MS_MAX
    async function pause(): Promise<void> {
      await host.yield()
      if (host.clock.monotonicMs() > deadlineMs) throw aborted(`it ran for more than ${EXECUTION_MS_MAX / 1000}s`)
    }
    return {
      header,
      state,
      allowed,
      /** Only where the sender's balance is the tighter bound. */
      affordable,
      /** A gas limit that the caller names is the call's own, and the sender must be able to pay for it. */
      byBalance: request.gas === undefined ? affordable : undefined,
      run: (gas: bigint, more?: PausingCall) => execute({ ...request, ...more, gas, pause }, hash),
    }
  }

  return {
    eth_call: method([callObject, blockIdOrLatest], async (request, id) => {
      const { allowed, byBalance, run } = prepare(request, id)
      const result = await run(byBalance ?? allowed)
      if (result.status !== 'success') throw failureOf(result, byBalance)
      return toHex(result.output)
    }),

    // A list changes the gas that is left, and so can change what the call touches: it runs until the list stands.
    eth_createAccessList: method([callObject, blockIdOrLatest], async (request, id) => {
      const { header, allowed, byBalance, run } = prepare(request, id)
      for (let [accessList, runs] = [request.accessList ?? [], 1]; ; runs++) {
        const observer = accessGatherer(accessList, chain.spec, header)
        const result = await run(byBalance ?? allowed, { accessList, observer })
        if (result.status === 'invalid') throw failureOf(result, byBalance)
        const error = result.status === 'reverted' ? 'execution reverted' : result.reason
        if (JSON.stringify(observer.list()) === JSON.stringify(accessList))
          return { accessList, gasUsed: toQuantity(result.gasUsed), error }
        if (runs === LIST_RUNS_MAX) throw aborted(`its access list still changes after ${runs} runs`)
        accessList = observer.list()
        await host.yield()
      }
    }),

    eth_estimateGas: method([callObject, blockIdOrLatest], async (request, id) => {
      const { state, allowed, affordable, run } = prepare(request, id, estimateCap)
      const gasMax = affordable ?? allowed
      const result = await run(gasMax)
      if (affordable === undefined && lacksGas(result))
        throw new RpcError(ERROR_CODE.refused, `gas required exceeds allowance (${gasMax})`)
      if (result.status !== 'success') throw failureOf(result, affordable)
      if (runsNoCode(request, state)) return toQuantity(result.gasUsed)
      const runAfterYield = (gas: bigint) => host.yield().then(() => run(gas))
      return toQuantity(await searchGasLimit(runAfterYield, { gasUsed: result.gasUsed, gasMax }))
    }),
  }
}

function aborted(reason: string): RpcError {
  return new RpcError(ERROR_CODE.limitExceeded, `execution aborted: ${reason}`)
}

/** What the sender can pay for after the value and the blobs. Undefined when gas is free. */
function affordableGas(request: CallRequest, state: StateView, baseFee: bigint | undefined): bigint | undefined {
  const { from = ZERO_ADDRESS, value = 0n, maxFeePerBlobGas = 0n, blobHashes = [] } = request
  const maxFeePerGas = maxFeeOf(request, baseFee)
  if (maxFeePerGas === 0n) return undefined
  const balance = state.account(from)?.balance ?? 0n
  const spare = balance - value - BigInt(blobHashes.length) * GAS_PER_BLOB * maxFeePerBlobGas
  return spare > 0n ? spare / maxFeePerGas : 0n
}

/** Then nothing is refunded or held back, and the gas used is the gas needed. */
function runsNoCode({ to, authorizations }: CallRequest, state: StateView): boolean {
  if (to === undefined || authorizations?.length) return false
  return (state.account(to)?.codeHash ?? EMPTY_CODE_HASH) === EMPTY_CODE_HASH
}

function lacksGas({ reason = '' }: CallResult): boolean {
  return /out of gas|intrinsic gas too low/i.test(reason)
}

/** `affordable` is the gas that the call ran with, if the sender's balance set it. */
function failureOf(result: CallResult, affordable: bigint | undefined): RpcError {
  if (result.status === 'reverted') return revertError(result.output)
  const message =
    affordable !== undefined && lacksGas(result)
      ? `insufficient funds for gas * price + value: the sender can pay for only ${affordable} gas`
      : (result.reason ?? `the call is ${result.status}`)
  return new RpcError(ERROR_CODE.refused, message)
}
