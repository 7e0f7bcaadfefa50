import { type Hex, toHex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH } from '../../../base/keccak.ts'
import type { TransactionContents } from '../chain/transaction-rules.ts'
import type { ChainSpec } from '../chain/types.ts'
import { SYSTEM_CALLER } from '../state/evm-state.ts'
import { LoggedDraft } from '../state/logged-draft.ts'
import type { StateView } from '../state/types.ts'
import { AccessRecorder } from './access-recorder.ts'
import type { Ancestry } from './ancestry.ts'
import { commonFor } from './common.ts'
import type { Environment } from './environment.ts'
import { LibrarySession } from './library-session.ts'
import { createMachinePool } from './machine.ts'
import { type Observer, observed } from './observer.ts'
import { GAS_BEFORE_PAUSE, type Pause } from './pausing.ts'
import { QuickEvm } from './quick/quick-evm.ts'
import type { EvmResult, TransactionResult } from './results.ts'

const SYSTEM_CALL = { caller: toHex(SYSTEM_CALLER.bytes), value: 0n, gas: 30_000_000, accessList: [] }

/**
 * The EVM on one state, in one block's environment. It judges nothing: callers check every rule first, so whatever
 * it throws is a fault of the node, and ends the session.
 */
export interface EvmSession {
  readonly state: LoggedDraft
  readonly accesses: AccessRecorder
  transact(tx: TransactionContents, sender: Hex): Promise<TransactionResult>
  /** As `transact`, but the sender may be a contract. */
  impersonate(tx: TransactionContents, sender: Hex): Promise<TransactionResult>
  /** For the transactions that `work` runs. */
  observe<T>(observer: Observer | undefined, work: () => Promise<T>): Promise<T>
  /** A call by the protocol itself, which pays nothing and counts against no limit. Undefined if there is no code. */
  systemCall(to: Hex, data: Uint8Array): Promise<EvmResult | undefined>
  /** A reward or a withdrawal. */
  credit(recipient: Hex, amount: bigint): void
  /** How far back BLOCKHASH has reached, where the parent is 1. Never less than that. */
  ancestorCount(): number
  /** Hands the library's VM on to another session. Call it once, or drop the session with it. */
  close(): void
}

export type OpenSession = (view: StateView, environment: Environment, pause?: Pause) => EvmSession

/** `isQuickAllowed` false leaves everything to the library, which is what the quick EVM is tested against. */
export function createEvmSessions(spec: ChainSpec, ancestry: Ancestry, { isQuickAllowed = true } = {}): OpenSession {
  const pool = createMachinePool()

  return (view, environment, pause) => {
    const common = commonFor(spec.genesis, spec.forkAt(environment.header))
    const ancestors = ancestry(environment.header)
    const state = new LoggedDraft(view)
    const accesses = new AccessRecorder(state.log, common)
    const quick =
      isQuickAllowed && QuickEvm.suits(spec, environment)
        ? new QuickEvm(state, { hashOfAncestor, ...environment }, spec)
        : undefined
    let ancestorCount = 1
    let isObserved = false
    let session: LibrarySession | undefined

    function hashOfAncestor(number: number): Hex {
      ancestorCount = Math.max(ancestorCount, environment.header.number - number)
      return ancestors(number)
    }

    function library(): LibrarySession {
      session ??= new LibrarySession(pool.take(common, state, hashOfAncestor, pause), environment, accesses)
      return session
    }

    return {
      state,
      accesses,
      ancestorCount: () => ancestorCount,

      async transact(tx, sender) {
        const result = isObserved ? undefined : quick?.transact(tx, sender, pause && GAS_BEFORE_PAUSE)
        return result ?? library().transact(tx, sender)
      },

      async observe(observer, work) {
        if (!observer) return work()
        const { evm } = await library().vm()
        isObserved = true
        return observed(evm, observer, work).finally(() => {
          isObserved = false
        })
      },

      // The library refuses a sender with code (EIP-3607), so the code is hidden until the first message starts.
      async impersonate(tx, sender) {
        const { evm } = await library().vm()
        const codeHash = state.account(sender)?.codeHash
        state.change(sender, { codeHash: EMPTY_CODE_HASH })
        const restore = () => {
          evm.events?.off('beforeMessage', restore)
          state.change(sender, { codeHash })
        }
        evm.events?.on('beforeMessage', restore)
        return library().transact(tx, sender)
      },

      async systemCall(to, data) {
        accesses.noteAccount(to)
        if (state.code(to).length === 0) return undefined
        const message = { to, data, ...SYSTEM_CALL }
        return quick?.systemCall(message) ?? library().systemCall(message)
      },

      // Only a withdrawal of zero can leave an account empty.
      credit(recipient, amount) {
        const balance = state.addBalance(recipient, amount)
        state.deleteIfEmpty(recipient)
        if (amount > 0n) accesses.noteBalance(recipient, balance)
        else accesses.noteAccount(recipient)
      },

      close: () => session && pool.giveBack(session.machine),
    }
  }
}
