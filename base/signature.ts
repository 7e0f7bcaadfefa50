import secp256k1 from 'secp256k1'
import { bytesToBigInt, type Hex, toHex } from './hex.ts'
import { keccak } from './keccak.ts'

export const HALF_ORDER = 0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0n

/** 65 bytes `r ‖ s ‖ v` with v 0 or 1, over a bare hash. The same input always gives the same bytes. */
export function sign(hash: Uint8Array, privateKey: Uint8Array): Uint8Array {
  const signature = new Uint8Array(65)
  signature[64] = secp256k1.ecdsaSign(hash, privateKey, undefined, signature.subarray(0, 64)).recid
  return signature
}

/** The signer's 64-byte public key, or undefined if these bytes are no signature. */
export function recoverPublicKey(hash: Uint8Array, signature: Uint8Array): Uint8Array | undefined {
  const parity = signature[64]
  if (signature.length !== 65 || (parity !== 0 && parity !== 1)) return undefined
  try {
    return secp256k1.ecdsaRecover(signature.subarray(0, 64), parity, hash, false).subarray(1)
  } catch {
    return undefined
  }
}

/** The signer's address, or undefined if these bytes are no signature. */
export function recoverAddress(hash: Uint8Array, signature: Uint8Array): Hex | undefined {
  const publicKey = recoverPublicKey(hash, signature)
  return publicKey && addressOfPublicKey(publicKey)
}

/** Anyone can turn a signature into a second one with a high s, so protocols refuse those. */
export function hasHighS(signature: Uint8Array): boolean {
  return bytesToBigInt(signature.slice(32, 64)) > HALF_ORDER
}

/** 64 bytes, as in an enode URL. */
export function publicKeyOf(privateKey: Uint8Array): Uint8Array {
  return secp256k1.publicKeyCreate(privateKey, false).subarray(1)
}

export function addressOfPublicKey(publicKey: Uint8Array): Hex {
  return toHex(keccak(publicKey).slice(12))
}

export function addressOf(privateKey: Uint8Array): Hex {
  return addressOfPublicKey(publicKeyOf(privateKey))
}
