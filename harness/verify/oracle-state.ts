import type { Common } from '@ethereumjs/common'
import { MerklePatriciaTrie } from '@ethereumjs/mpt'
import { RLP } from '@ethereumjs/rlp'
import { Caches, MerkleStateManager } from '@ethereumjs/statemanager'
import { Account, Address, type MapDB, unpadBytes, ValueEncoding } from '@ethereumjs/util'
import type { Genesis } from '../../base/genesis.ts'
import { bigIntToBytes, fromHex, type Hex, toHex } from '../../base/hex.ts'

/** Trie nodes and code by their hash. Nothing is ever removed, so every root stays readable. */
export type NodeStore = MapDB<string, Uint8Array>

export interface BalanceChange {
  before: bigint
  after: bigint
}

export const toAddress = (address: Hex) => new Address(fromHex(address))

/** The library's state, with writes held in its caches until the end of a block, and a note of whose they were. */
export class OracleState extends MerkleStateManager {
  readonly #balancesBefore = new Map<Hex, bigint>()

  constructor(nodes: NodeStore, common: Common) {
    const trie = new MerklePatriciaTrie({ db: nodes, valueEncoding: ValueEncoding.Bytes, useKeyHashing: true, common })
    super({ common, trie, caches: new Caches() })
  }

  override async putAccount(address: Address, account: Account | undefined): Promise<void> {
    await this.#noteWrite(address)
    await super.putAccount(address, account)
  }

  override async deleteAccount(address: Address): Promise<void> {
    await this.#noteWrite(address)
    await super.deleteAccount(address)
    // The library would keep the dead account's storage trie, and give it to the next account at that address.
    this._storageTries = {}
  }

  /** The library writes each slot to the trie at once, and again when it flushes. */
  override async putStorage(address: Address, key: Uint8Array, value: Uint8Array): Promise<void> {
    this._caches?.storage?.put(address, key, RLP.encode(unpadBytes(value)))
  }

  async #noteWrite(address: Address): Promise<void> {
    const key = toHex(address.bytes)
    if (!this.#balancesBefore.has(key)) this.#balancesBefore.set(key, (await this.getAccount(address))?.balance ?? 0n)
  }

  /** The caches are kept if the state is at this root already. */
  async moveTo(root: Hex): Promise<void> {
    if (toHex(this._trie.root()) !== root) await this.setStateRoot(fromHex(root))
  }

  /** Does the work as one block, and gives the new root with the balance of each account that was written. */
  async transition<T>(work: () => Promise<T>): Promise<{ result: T; root: Hex; balances: Map<Hex, BalanceChange> }> {
    this.#balancesBefore.clear()
    await this.checkpoint()
    const result = await work()
    await this.commit()
    const balances = new Map<Hex, BalanceChange>()
    for (const [address, before] of this.#balancesBefore)
      balances.set(address, { before, after: (await this.getAccount(toAddress(address)))?.balance ?? 0n })
    return { result, root: toHex(await this.getStateRoot()), balances }
  }

  async allocate(alloc: Genesis['alloc']): Promise<void> {
    for (const [hex, { nonce, balance, code, storage }] of alloc) {
      const address = toAddress(hex)
      await this.putAccount(address, new Account(nonce, balance))
      if (code !== '0x') await this.putCode(address, fromHex(code))
      for (const [slot, value] of storage) await this.putStorage(address, fromHex(slot), bigIntToBytes(value))
    }
  }
}
