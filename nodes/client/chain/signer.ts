import { LRUCache } from 'lru-cache'
import { type Hex, toHex } from '../../../base/hex.ts'
import { recoverAddress } from '../../../base/signature.ts'

// Recovery is a pure function, so the nodes of one process can share its results.
const signers = new LRUCache<string, Hex>({ max: 20_000 })

/** Who signed `hash`, or undefined if the 65 bytes are no signature. */
export function signerOf(hash: Uint8Array, signature: Uint8Array): Hex | undefined {
  const key = toHex(hash) + toHex(signature)
  const known = signers.get(key)
  if (known) return known
  const signer = recoverAddress(hash, signature)
  if (signer) signers.set(key, signer)
  return signer
}
