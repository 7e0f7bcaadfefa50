import { keccakHex } from '../../../base/keccak.ts'
import type { Results } from '../chain/block-rules.ts'
import { InvalidTransactionError } from '../chain/errors.ts'
import { encodeReceipt, logsBloom } from '../chain/receipt.ts'
import { senderOf } from '../chain/transaction.ts'
import { checkTransaction } from '../chain/transaction-rules.ts'
import type { Body, ChainSpec, ConsensusRules, Header, Receipt, Transaction } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import { listRoot } from '../state/list-root.ts'
import type { StateChanges, StateLayer, StateStore, StateView } from '../state/types.ts'
import type { Footprint } from '../witness/types.ts'
import { BlockGas } from './block-gas.ts'
import { checkPayment, environmentOf } from './environment.ts'
import type { OpenSession } from './evm-session.ts'
import type { Observer } from './observer.ts'
import { hashRequests } from './requests.ts'
import { readSender } from './sender.ts'
import { collectRequests, recordParent } from './system-calls.ts'

const TRANSACTIONS_PER_YIELD = 32
const MS_PER_YIELD_MAX = 20
const WEI_PER_GWEI = 1_000_000_000n

/** The sender has used this nonce already, which says nothing against its later transactions. */
export class UsedNonceError extends InvalidTransactionError {}

export interface Execution {
  /** What the header must say. */
  results: Results
  receipts: Receipt[]
  /** EIP-7685, each with its type byte, without the empty ones. */
  requests: Uint8Array[]
  /** EIP-7928, as RLP. */
  accessList: Uint8Array
  /** What its witness is built from. */
  footprint: Footprint
  changes: StateChanges
  layer: StateLayer
}

export interface RunOptions {
  /** Stands between the execution and its parent's state. */
  wrapView?(view: StateView): StateView
  /** Asked before each transaction, by its position. */
  observerOf?(index: number): Observer | undefined
}

/** One block being executed, to build it or to validate it. It changes nothing outside itself. */
export interface BlockRun {
  gasLeft(): bigint
  /** Throws `InvalidTransactionError`, with nothing changed, if the transaction cannot come next. */
  apply(tx: Transaction): Promise<void>
  /** Takes the body whose transactions were applied. Throws `InvalidBlockError` if the requests cannot be had, or the access list is too long. */
  finish(body: Body): Promise<Execution>
}

/** Starts on the state of the header's parent. The header's roots and gas used are not read. */
export type StartRun = (header: Header, options?: RunOptions) => Promise<BlockRun>

interface Collaborators {
  host: Host
  spec: ChainSpec
  rules: ConsensusRules
  store: StateStore
  openSession: OpenSession
}

export function createBlockRunner({ host, spec, rules, store, openSession }: Collaborators): StartRun {
  return async (header, { wrapView, observerOf } = {}) => {
    await host.yield()
    const parent = { number: header.number - 1, hash: header.parentHash }
    const view = store.view(parent)
    if (!view) throw new Error(`the state of block ${parent.number} (${parent.hash}) is missing`)
    const environment = environmentOf(header, spec, rules)
    const evm = openSession(wrapView?.(view) ?? view, environment)
    const { state, accesses } = evm
    const system = { spec, header, evm }
    const gasLimitMax = rules.transactionGasLimit(header.number)
    const gas = new BlockGas(spec, header)
    const receipts: Receipt[] = []
    const changesByRoot: Footprint['changesByRoot'] = []
    let offered = 0
    let yieldedAtMs = host.clock.monotonicMs()

    function derive(): { changes: StateChanges; layer: StateLayer } {
      const changes = state.draft.changes()
      changesByRoot.push(changes.accounts)
      return { changes, layer: store.derive(parent, changes) }
    }

    function check(tx: Transaction): void {
      checkTransaction(tx, spec, header, gasLimitMax)
      gas.checkRoom(tx)
      const { nonce, balance, isContract } = readSender(state, senderOf(tx), spec.isActive('prague', header))
      if (tx.nonce < nonce) throw new UsedNonceError(`nonce too low: ${tx.nonce}, where its sender is at ${nonce}`)
      if (tx.nonce > nonce)
        throw new InvalidTransactionError(`nonce too high: ${tx.nonce}, where its sender is at ${nonce}`)
      if (isContract) throw new InvalidTransactionError(`its sender ${senderOf(tx)} is a contract`)
      checkPayment(tx, balance, environment)
    }

    await recordParent(system)
    accesses.endStep()

    return {
      gasLeft: () => header.gasLimit - gas.used,

      async apply(tx) {
        if (++offered % TRANSACTIONS_PER_YIELD === 0 || host.clock.monotonicMs() - yieldedAtMs > MS_PER_YIELD_MAX) {
          await host.yield()
          yieldedAtMs = host.clock.monotonicMs()
        }
        check(tx)
        const result = await evm.observe(observerOf?.(receipts.length), () => evm.transact(tx, senderOf(tx)))
        accesses.endStep()
        gas.add(tx, result.gas)
        const status = result.failure ? 0 : 1
        const outcome = spec.isActive('byzantium', header) ? status : derive().layer.root
        receipts.push({ type: tx.type, outcome, cumulativeGasUsed: gas.paid, logs: result.logs })
      },

      async finish(body) {
        for (const { address, amount } of rules.rewards({ ...body, header }))
          if (amount > 0n) evm.credit(address, amount)
        for (const { address, amountGwei } of body.withdrawals ?? []) evm.credit(address, amountGwei * WEI_PER_GWEI)
        const logs = receipts.flatMap((receipt) => receipt.logs)
        const requests = await collectRequests(system, logs)
        const accessList = accesses.finish(header.gasLimit)
        const { changes, layer } = derive()
        const footprint: Footprint = {
          keys: state.log.parentKeys(),
          codeHashes: state.log.parentCodeHashes(),
          ancestorCount: evm.ancestorCount(),
          changesByRoot,
        }
        evm.close()

        const results: Execution['results'] = {
          gasUsed: gas.used,
          logsBloom: logsBloom(logs),
          receiptsRoot: listRoot(receipts.map(encodeReceipt)),
          stateRoot: layer.root,
        }
        if (header.blobGasUsed !== undefined) results.blobGasUsed = gas.blobUsed
        if (header.requestsHash !== undefined) results.requestsHash = hashRequests(requests)
        if (header.blockAccessListHash !== undefined) results.blockAccessListHash = keccakHex(accessList)
        return { results, receipts, requests, accessList, footprint, changes, layer }
      },
    }
  }
}
