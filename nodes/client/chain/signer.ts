import { LRUCache } from 'lru-cache'
import { type Hex, toHex } from '../../../base/hex.ts'
import { recoverAddress, sign } from '../../../base/signature.ts'

// Recovery is a pure function, so the nodes of one process can share its results.
const signers = new LRUCache<string, Hex>({ max: 4096 })

/** Who signed `hash`, or undefined if the 65 bytes are no signature. */
export function signerOf(hash: Uint8Array, signature: Uint8Array): Hex | undefined {
  const key = toHex(hash) + toHex(signature)
  const known = signers.get(key)
  if (known) return known
  const signer = recoverAddress(hash, signature)
  if (signer) signers.set(key, signer)
  return signer
}

/** `signer` must be the address of the key: it is what `signerOf` then gives for this signature, without the work. */
export function signAs(signer: Hex, hash: Uint8Array, privateKey: Uint8Array): Uint8Array {
  const signature = sign(hash, privateKey)
  signers.set(toHex(hash) + toHex(signature), signer)
  return signature
}
