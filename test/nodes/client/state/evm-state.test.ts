import { Common, Mainnet } from '@ethereumjs/common'
import { MerkleStateManager } from '@ethereumjs/statemanager'
import { createLegacyTx } from '@ethereumjs/tx'
import { Account, createAddressFromPrivateKey, createAddressFromString, generateAddress2 } from '@ethereumjs/util'
import { createVM, runTx } from '@ethereumjs/vm'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { evmCrypto } from '../../../../base/evm-crypto.ts'
import { fromHex, toHex, toWord } from '../../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../../base/keccak.ts'
import { StateError } from '../../../../nodes/client/state/errors.ts'
import { EvmState } from '../../../../nodes/client/state/evm-state.ts'
import { LoggedDraft } from '../../../../nodes/client/state/logged-draft.ts'
import { address, block, change, changes, openStore } from './reference.ts'

const at = (index) => createAddressFromString(address(index))
const word = (value) => fromHex(toWord(value))
const commonOf = (hardfork) => new Common({ chain: Mainnet, hardfork, customCrypto: evmCrypto })

/** Our state beside the library's. `seal` ends a block and compares the roots. */
function pair(common) {
  const { store, extend } = openStore()
  let logged = new LoggedDraft(store.view(block(0)))
  const ours = new EvmState(logged)
  const theirs = new MerkleStateManager({ common })
  let head = block(0)
  async function seal() {
    extend(head, block(head.number + 1), logged.draft.changes())
    head = block(head.number + 1)
    if (head.number % 2 === 0) store.persist(head)
    expect(store.view(head).root).toBe(toHex(await theirs.getStateRoot()))
    logged = new LoggedDraft(store.view(head))
    ours.reset(logged)
  }
  return { ours, theirs, seal }
}

describe.each(['shanghai', 'prague'])('transactions under %s', (hardfork) => {
  const common = commonOf(hardfork)
  const key = word(1)
  const [FACTORY, NESTER, EMPTY] = [at(1), at(2), at(3)]
  // Without calldata it selfdestructs. Otherwise it stores word 1 at slot word 0, and reverts if there is a third.
  const RUNTIME = '3660065733ff5b6020356000355560403611601657005b600080fd'
  // Stores the call's value at slot 9, and deploys RUNTIME.
  const INIT = `0x34600955601b80600f6000396000f3${RUNTIME}`
  const CHILD = createAddressFromString(toHex(generateAddress2(FACTORY.bytes, word(0), fromHex(INIT))))
  // CREATE2 of the calldata, with the call's value.
  const FACTORY_CODE = '0x366000600037600036600034f500'
  // Hands the calldata to CHILD and stores whether that worked.
  const NESTER_CODE = `0x36600060003760006000366000600073${CHILD.toString().slice(2)}5af160005500`
  const words = (...values) => `0x${values.map((value) => toWord(value).slice(2)).join('')}`

  async function start() {
    const { ours, theirs, seal } = pair(common)
    for (const state of [ours, theirs]) {
      await state.putAccount(createAddressFromPrivateKey(key), new Account(0n, 10n ** 20n))
      await state.putAccount(EMPTY, new Account())
      await state.putCode(FACTORY, fromHex(FACTORY_CODE))
      await state.putCode(NESTER, fromHex(NESTER_CODE))
    }
    await seal()
    const vms = [await createVM({ common, stateManager: ours }), await createVM({ common, stateManager: theirs })]
    let nonce = 0
    async function send(to, data = '0x', value = 0) {
      const tx = createLegacyTx({ nonce: nonce++, to, data, value, gasLimit: 500_000, gasPrice: 10 }, { common })
      const signed = tx.sign(key)
      const outcomes = []
      for (const vm of vms) {
        const { totalGasSpent, execResult } = await runTx(vm, { tx: signed })
        outcomes.push([totalGasSpent, execResult.exceptionError?.error])
      }
      expect(outcomes[0]).toEqual(outcomes[1])
    }
    const slot = async (owner, index) => Number((await ours.getStorage(owner, word(index)))[0] ?? 0)
    return { ours, theirs, seal, send, slot }
  }

  it('write, clear, revert, selfdestruct and re-create as on the library', async () => {
    const { ours, seal, send, slot } = await start()
    await send(FACTORY, INIT, 3)
    await send(CHILD, words(1, 5))
    await send(CHILD, words(2, 6))
    await seal()
    await send(CHILD, words(2, 0))
    await send(CHILD, words(2, 7))
    await send(NESTER, words(4, 8))
    await send(NESTER, words(1, 9, 0))
    await send(EMPTY)
    expect([await slot(CHILD, 1), await slot(CHILD, 2), await slot(CHILD, 4)]).toEqual([5, 7, 8])
    expect(await ours.getAccount(EMPTY)).toBeUndefined()
    await seal()
    await send(CHILD)
    await send(FACTORY, INIT, 4)
    await send(CHILD, words(2, 7))
    // From Cancun on the contract survives, and the second creation collides with it.
    const slots = hardfork === 'shanghai' ? [0, 4] : [5, 3]
    expect([await slot(CHILD, 1), await slot(CHILD, 9)]).toEqual(slots)
    await seal()
    await send(CHILD)
    await seal()
  })

  it('do not create a contract over storage (EIP-7610)', async () => {
    const { ours, theirs, seal, send } = await start()
    for (const state of [ours, theirs]) {
      await state.putAccount(CHILD, new Account(0n, 1n))
      await state.putStorage(CHILD, word(1), Uint8Array.of(1))
    }
    await send(FACTORY, INIT)
    await seal()
    await send(FACTORY, INIT)
    expect(await ours.getCodeSize(CHILD)).toBe(0)
    await seal()
  })
})

describe('EvmState', () => {
  const common = commonOf('prague')
  const calls = {
    put: async (state, owner, _, value) => {
      const account = (await state.getAccount(owner)) ?? new Account()
      account.balance = BigInt(value)
      await state.putAccount(owner, account)
    },
    modify: (state, owner, _, value) => state.modifyAccountFields(owner, { nonce: BigInt(value) }),
    remove: async (state, owner, slot) => {
      // The library keeps a deleted account's storage trie cached, and relies on CREATE to clear it.
      if (state instanceof MerkleStateManager) await state.clearStorage(owner)
      await (slot === 0 ? state.deleteAccount(owner) : state.putAccount(owner, undefined))
    },
    code: (state, owner, _, value) => state.putCode(owner, new Uint8Array(value).fill(1)),
    clear: (state, owner) => state.clearStorage(owner),
    store: async (state, owner, slot, value) => {
      if (await state.getAccount(owner)) await state.putStorage(owner, word(slot), word(value))
    },
  }
  const names = [...Object.keys(calls), 'store', 'store', 'checkpoint', 'checkpoint', 'commit', 'revert', 'seal']

  async function observe(state, owner) {
    const account = await state.getAccount(owner)
    const slots = [toHex(await state.getStorage(owner, word(0))), toHex(await state.getStorage(owner, word(1)))]
    return [account?.nonce, account?.balance, toHex(await state.getCode(owner)), slots]
  }

  it('answers as the library does under any calls, checkpoints and blocks', async () => {
    const step = fc.tuple(fc.constantFrom(...names), fc.nat(1), fc.nat(1), fc.nat(2))
    const property = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 40 }), async (steps) => {
      const { ours, theirs, seal } = pair(common)
      let depth = 0
      async function move(name) {
        depth += name === 'checkpoint' ? 1 : -1
        for (const state of [ours, theirs]) await state[name]()
      }
      for (const [name, owner, slot, value] of [...steps, ['seal']]) {
        if (name in calls) for (const state of [ours, theirs]) await calls[name](state, at(owner), slot, value)
        else if (name === 'seal') {
          while (depth > 0) await move('commit')
          await seal()
        } else if (name === 'checkpoint' || depth > 0) await move(name)
        for (const it of [at(0), at(1)]) expect(await observe(ours, it)).toEqual(await observe(theirs, it))
      }
    })
    await fc.assert(property, { seed: 1, numRuns: 40 })
  })

  const newDraft = () => new LoggedDraft(openStore(changes({ 0: change({ storage: { 1: 5n } }) })).store.view(block(0)))
  const open = (logged = newDraft()) => new EvmState(logged)

  it('shows a storage root as storage comes and goes', async () => {
    const state = open()
    const seen = []
    const look = async () => seen.push(toHex((await state.getAccount(at(0))).storageRoot) !== EMPTY_TRIE_ROOT)
    await look()
    await state.clearStorage(at(0))
    await look()
    await state.putStorage(at(0), word(2), word(1))
    await look()
    await state.checkpoint()
    await state.putStorage(at(0), word(2), word(0))
    await look()
    await state.revert()
    await look()
    expect(seen).toEqual([true, false, true, false, true])
  })

  it('is not changed through an object that it gave or took', async () => {
    const logged = newDraft()
    const state = open(logged)
    const account = await state.getAccount(at(0))
    await state.putAccount(at(0), account)
    account.balance = 99n
    const code = Uint8Array.of(1)
    await state.putCode(at(0), code)
    code[0] = 2
    logged.draft.changes().accounts.get(address(0)).storage.set(toWord(1), 7n)
    expect(await observe(state, at(0))).toEqual([0n, 1n, '0x01', ['0x', '0x05']])
  })

  it('keeps the original slots until the outermost checkpoint closes', async () => {
    const state = open()
    const original = async () => toHex(await state.originalStorageCache.get(at(0), word(1)))
    await state.checkpoint()
    await original()
    await state.checkpoint()
    await state.putStorage(at(0), word(1), word(6))
    await state.commit()
    expect(await original()).toBe('0x05')
    await state.commit()
    expect(await original()).toBe('0x06')
  })

  it('leaves out what was only read, reverted or destroyed', async () => {
    const logged = newDraft()
    const state = open(logged)
    await state.getStorage(at(0), word(1))
    await state.checkpoint()
    await state.putCode(at(1), Uint8Array.of(1))
    await state.revert()
    await state.putCode(at(2), Uint8Array.of(2))
    await state.deleteAccount(at(2))
    expect(logged.draft.changes()).toEqual(changes({ 2: null }))
  })

  it('refuses what it cannot do', async () => {
    const state = open()
    await expect(state.putStorage(at(1), word(1), word(1))).rejects.toThrow('no such account')
    await expect(state.putStorage(at(0), Uint8Array.of(1), word(1))).rejects.toThrow('a slot has 32 bytes')
    for (const name of ['commit', 'revert', 'getStateRoot', 'setStateRoot', 'hasStateRoot'])
      await expect(state[name]()).rejects.toThrow(StateError)
    expect(() => state.shallowCopy()).toThrow(StateError)
  })
})
