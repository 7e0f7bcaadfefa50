import { createKeccak } from 'hash-wasm'
import { HEAP_BYTES_MAX, type Hex, toHex } from './hex.ts'

const hasher = await createKeccak(256)
// The hasher asks for its input's `buffer`, which costs more than a copy does where the input is short.
const scratch = new Uint8Array(new ArrayBuffer(HEAP_BYTES_MAX))

export function keccak(bytes: Uint8Array): Uint8Array {
  const isShort = bytes.length <= HEAP_BYTES_MAX
  if (isShort) scratch.set(bytes)
  return hasher
    .init()
    .update(isShort ? scratch.subarray(0, bytes.length) : bytes)
    .digest('binary')
}

export function keccakHex(bytes: Uint8Array): Hex {
  return toHex(keccak(bytes))
}

/** The code hash of an account without code. */
export const EMPTY_CODE_HASH = keccakHex(new Uint8Array(0))
/** The root of a trie without entries. */
export const EMPTY_TRIE_ROOT = keccakHex(Uint8Array.of(0x80))
/** The ommers hash of a block without ommers. */
export const EMPTY_LIST_HASH = keccakHex(Uint8Array.of(0xc0))
