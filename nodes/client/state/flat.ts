import { bigIntToBytes, bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { encodeRlp } from '../chain/rlp.ts'
import { StateError } from './errors.ts'
import type { ReadNode } from './trie/node.ts'
import { decodeString, splitList } from './trie/rlp.ts'
import type { Account } from './types.ts'

/**
 * The whole state after one block is one map, so a read walks no trie and hashes nothing. No value is empty.
 *
 *     a<address>           the account's RLP
 *     c<code hash>         code
 *     n<path>              a node of the account trie
 *     s<address><slot>     a slot's value, without leading zeros
 *     s<address>n<path>    a node of the account's storage trie
 */
export interface FlatState {
  get(key: string): Uint8Array | undefined
  /** Every key under a `storagePrefix` that has a value. Some that have none may come too, and some twice. */
  storageKeys(prefix: string): string[]
}

export const EMPTY_STATE: FlatState = { get: () => undefined, storageKeys: () => [] }

export const ACCOUNT_NODES = 'n'

export const accountKey = (address: Hex): string => `a${address}`
export const codeKey = (codeHash: Hex): string => `c${codeHash}`
export const slotKey = (address: Hex, slot: Hex): string => `s${address}${slot}`
export const storageNodes = (address: Hex): string => `s${address}n`
/** Begins the keys of an account's slots and storage nodes. */
export const storagePrefix = (address: Hex): string => `s${address}`

export function storagePrefixOf(key: string): string | undefined {
  return key.startsWith('s') ? key.slice(0, 43) : undefined
}

/** The addresses of those keys that are accounts, ascending. */
export function addressesOf(keys: Iterable<string>): Hex[] {
  return [...keys]
    .filter((key) => key.startsWith('a'))
    .sort()
    .map((key): Hex => `0x${key.slice(3)}`)
}

/** Where an address or a slot lies in its trie. */
export function trieKey(addressOrSlot: Hex): string {
  return keccakHex(fromHex(addressOrSlot)).slice(2)
}

/** `trie` is `ACCOUNT_NODES` or `storageNodes(address)`. */
export function nodeReader(state: FlatState, trie: string): ReadNode {
  return (path) => {
    const node = state.get(trie + path)
    if (!node) throw new StateError(`the state is damaged: trie node ${trie}${path} is missing`)
    return node
  }
}

export function encodeAccount({ nonce, balance, storageRoot, codeHash }: Account): Uint8Array {
  return encodeRlp([bigIntToBytes(nonce), bigIntToBytes(balance), fromHex(storageRoot), fromHex(codeHash)])
}

export function readAccount(state: FlatState, address: Hex): Account | undefined {
  const bytes = state.get(accountKey(address))
  if (!bytes) return undefined
  const [nonce, balance, storageRoot, codeHash] = splitList(bytes).map(decodeString)
  if (!nonce || !balance || !storageRoot || !codeHash)
    throw new StateError(`the state is damaged: account ${address} is cut short`)
  return {
    nonce: bytesToBigInt(nonce),
    balance: bytesToBigInt(balance),
    storageRoot: toHex(storageRoot),
    codeHash: toHex(codeHash),
  }
}

export function readSlot(state: FlatState, address: Hex, slot: Hex): bigint {
  const bytes = state.get(slotKey(address, slot))
  return bytes ? bytesToBigInt(bytes) : 0n
}
