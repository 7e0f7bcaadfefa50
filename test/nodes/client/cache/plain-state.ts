import { toWord } from '../../../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT, keccakHex } from '../../../../base/keccak.ts'

export const addressOf = (index) => `0x${index.toString(16).padStart(40, '0')}`
const codeOf = (length) => new Uint8Array(length).fill(0xfe)

/** `accounts` is by index: null, or `{ nonce, code, cleared, slots }` with the code as a length and the slots by number. */
export function changesOf(accounts) {
  const changes = { accounts: new Map(), codes: new Map() }
  for (const [index, fields] of Object.entries(accounts)) {
    const { nonce = 0, code = 0, cleared = false, slots = {} } = fields ?? {}
    const codeHash = keccakHex(codeOf(code))
    const storage = new Map(Object.entries(slots).map(([slot, value]) => [toWord(Number(slot)), BigInt(value)]))
    const change = { nonce: BigInt(nonce), balance: 0n, codeHash, storageCleared: cleared, storage }
    changes.accounts.set(addressOf(Number(index)), fields && change)
    if (code > 0) changes.codes.set(codeHash, codeOf(code))
  }
  return changes
}

/** A state view over plain maps. */
export function plainState(accounts = new Map(), codes = new Map([[EMPTY_CODE_HASH, codeOf(0)]])) {
  return {
    account: (address) => accounts.get(address)?.account,
    storage: (address, slot) => accounts.get(address)?.slots.get(slot) ?? 0n,
    code(codeHash) {
      if (!codes.has(codeHash)) throw new Error(`no code ${codeHash}`)
      return codes.get(codeHash)
    },
    after(changes) {
      const next = new Map(accounts)
      for (const [address, change] of changes.accounts) {
        next.delete(address)
        if (!change) continue
        const { storageCleared, storage, ...fields } = change
        const before = storageCleared ? [] : (accounts.get(address)?.slots ?? [])
        const slots = new Map([...new Map([...before, ...storage])].filter(([, value]) => value !== 0n))
        const storageRoot = slots.size === 0 ? EMPTY_TRIE_ROOT : [...slots].map(String).sort().join()
        next.set(address, { account: { ...fields, storageRoot }, slots })
      }
      return plainState(next, new Map([...codes, ...changes.codes]))
    },
  }
}

/** All that a view says of one account, and of its first slots. */
export function readOut(view, index, slotCount = 2) {
  const address = addressOf(index)
  const account = view.account(address)
  const slots = Array.from({ length: slotCount }, (_, slot) => view.storage(address, toWord(slot)))
  return { account, slots, code: account && view.code(account.codeHash).length }
}
