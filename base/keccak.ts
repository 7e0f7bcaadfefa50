import { createKeccak } from 'hash-wasm'
import type { Hex } from './hex.ts'

const hasher = await createKeccak(256)

export function keccak(bytes: Uint8Array): Uint8Array {
  return hasher.init().update(bytes).digest('binary')
}

export function keccakHex(bytes: Uint8Array): Hex {
  return `0x${hasher.init().update(bytes).digest('hex')}`
}

/** The code hash of an account without code. */
export const EMPTY_CODE_HASH = keccakHex(new Uint8Array(0))
/** The root of a trie without entries. */
export const EMPTY_TRIE_ROOT = keccakHex(Uint8Array.of(0x80))
/** The ommers hash of a block without ommers. */
export const EMPTY_LIST_HASH = keccakHex(Uint8Array.of(0xc0))
