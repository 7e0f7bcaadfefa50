import type { Block } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import type { ExecResult } from '@ethereumjs/evm'
import { Account } from '@ethereumjs/util'
import { runTx, type VM } from '@ethereumjs/vm'
import { fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH } from '../../../base/keccak.ts'
import type { TransactionContents } from '../chain/transaction-rules.ts'
import type { ChainSpec, Log } from '../chain/types.ts'
import { type EvmState, SYSTEM_CALLER } from '../state/evm-state.ts'
import type { StateView } from '../state/types.ts'
import { AccessRecorder } from './access-recorder.ts'
import type { Ancestry } from './ancestry.ts'
import type { GasUse } from './block-gas.ts'
import { commonFor } from './common.ts'
import type { Environment } from './environment.ts'
import { toAddress, toLibraryBlock, toLibraryTransaction } from './library-objects.ts'
import { createMachinePool } from './machine.ts'
import { type Observer, observed } from './observer.ts'
import type { Pause } from './pausing.ts'

const SYSTEM_CALL_GAS = 30_000_000n

interface EvmResult {
  /** `revert`, or why the EVM halted; undefined on success. */
  failure: string | undefined
  output: Uint8Array
}

interface TransactionResult extends EvmResult {
  gas: GasUse
  logs: Log[]
}

/**
 * The EVM on one state, in one block's environment. It judges nothing: callers check every rule first, so whatever
 * it throws is a fault of the node, and ends the session.
 */
export interface EvmSession {
  readonly state: EvmState
  readonly accesses: AccessRecorder
  transact(tx: TransactionContents, sender: Hex): Promise<TransactionResult>
  /** As `transact`, but the sender may be a contract. */
  impersonate(tx: TransactionContents, sender: Hex): Promise<TransactionResult>
  /** For the transactions that `work` runs. */
  observe<T>(observer: Observer | undefined, work: () => Promise<T>): Promise<T>
  /** A call by the protocol itself, which pays nothing and counts against no limit. Undefined if there is no code. */
  systemCall(to: Hex, data: Uint8Array): Promise<EvmResult | undefined>
  /** A reward or a withdrawal. */
  credit(recipient: Hex, amount: bigint): Promise<void>
  /** How far back BLOCKHASH has reached, where the parent is 1. Never less than that. */
  ancestorCount(): number
  /** Hands the VM and `state` on to another session. Call it once, or drop the session with both. */
  close(): void
}

export type OpenSession = (view: StateView, environment: Environment, pause?: Pause) => EvmSession

export function createEvmSessions(spec: ChainSpec, ancestry: Ancestry): OpenSession {
  const pool = createMachinePool()

  return (view, environment, pause) => {
    const common = commonFor(spec.genesis, spec.forkAt(environment.header))
    const ancestors = ancestry(environment.header)
    let ancestorCount = 1
    const machine = pool.take(common, view, hashOfAncestor, pause)
    const { state } = machine
    const accesses = new AccessRecorder(state.log, common)
    let block: Block | undefined

    function hashOfAncestor(number: number): Hex {
      ancestorCount = Math.max(ancestorCount, environment.header.number - number)
      return ancestors(number)
    }

    async function libraryVm(): Promise<VM> {
      const vm = await machine.vm()
      vm.evm.blockLevelAccessList = accesses.libraryList
      return vm
    }

    function libraryBlock(): Block {
      block ??= toLibraryBlock(environment, common)
      return block
    }

    async function transact(contents: TransactionContents, sender: Hex): Promise<TransactionResult> {
      const { execResult, totalGasSpent, txRegularGas, txStateGas } = await runTx(await libraryVm(), {
        tx: toLibraryTransaction(contents, sender, common),
        block: libraryBlock(),
        skipNonce: true,
        skipBlockGasLimitValidation: true,
        skipHardForkValidation: true,
      })
      const logs = (execResult.logs ?? []).map(([address, topics, data]) => ({
        address: toHex(address),
        topics: topics.map(toHex),
        data: toHex(data),
      }))
      const gas = { paid: totalGasSpent, regular: txRegularGas ?? totalGasSpent, state: txStateGas ?? 0n }
      return { ...resultOf(execResult), gas, logs }
    }

    async function swapCodeHash(owner: Hex, codeHash: Uint8Array): Promise<Uint8Array> {
      const account = (await state.getAccount(toAddress(owner))) ?? new Account()
      const previous = account.codeHash
      account.codeHash = codeHash
      await state.putAccount(toAddress(owner), account)
      return previous
    }

    return {
      state,
      accesses,
      transact,
      ancestorCount: () => ancestorCount,
      observe: (observer, work) => (observer ? machine.vm().then(({ evm }) => observed(evm, observer, work)) : work()),

      // The library refuses a sender with code (EIP-3607), so the code is hidden until the first message starts.
      async impersonate(contents, sender) {
        const vm = await machine.vm()
        const codeHash = await swapCodeHash(sender, fromHex(EMPTY_CODE_HASH))
        let restored: Promise<unknown> | undefined
        const restore = (_message: unknown, resume?: () => void) => {
          vm.evm.events?.off('beforeMessage', restore)
          restored = swapCodeHash(sender, codeHash)
          restored.then(resume, resume)
        }
        vm.evm.events?.on('beforeMessage', restore)
        const result = await transact(contents, sender)
        await restored
        return result
      },

      async systemCall(to, data) {
        accesses.noteAccount(to)
        if ((await state.getCode(toAddress(to))).length === 0) return undefined
        const vm = await libraryVm()
        vm.evm.stateGasReservoir = systemCallStateGas(common)
        const { execResult } = await vm.evm.runCall({
          block: libraryBlock(),
          caller: SYSTEM_CALLER,
          to: toAddress(to),
          data,
          gasLimit: SYSTEM_CALL_GAS,
          skipNonceIncrement: true,
          // Moves no value, not even none, so that the caller's account is not touched.
          delegatecall: true,
        })
        await vm.evm.journal.cleanup()
        state.originalStorageCache.clear()
        return resultOf(execResult)
      },

      // An account that is left empty is deleted (EIP-161), which only a withdrawal of zero can bring about.
      async credit(recipient, amount) {
        const address = toAddress(recipient)
        const account = (await state.getAccount(address)) ?? new Account()
        account.balance += amount
        await (account.isEmpty() ? state.deleteAccount(address) : state.putAccount(address, account))
        if (amount > 0n) accesses.noteBalance(recipient, account.balance)
        else accesses.noteAccount(recipient)
      },

      close: () => pool.giveBack(machine),
    }
  }
}

/** EIP-8037: on top of its gas, enough for a few new slots. */
function systemCallStateGas(common: Common): bigint {
  if (!common.isActivatedEIP(8037)) return 0n
  const slotGas = common.param('stateBytesPerStorageSet') * common.param('costPerStateByte')
  return common.param('systemMaxSstoresPerCall') * slotGas
}

function resultOf({ exceptionError, returnValue }: ExecResult): EvmResult {
  // While it moves value, the library hands back any error as if the EVM had halted. Its own halts are no `Error`s.
  if (exceptionError instanceof Error) throw exceptionError
  return { failure: exceptionError?.error, output: returnValue }
}
