import { type Cipher, createCipheriv, timingSafeEqual } from 'node:crypto'
import { xor } from '@ethereumjs/devp2p'
import { createKeccak } from 'hash-wasm'
import { WireError } from './errors.ts'

const BLOCK_BYTES = 16
/** A block and its MAC. */
export const HEADER_BYTES = 2 * BLOCK_BYTES
/** The RLP list [0, 0], which every header carries and nobody reads. */
const HEADER_DATA = [0xc2, 0x80, 0x80]

/** Shared by all connections, each of which loads its own state into it. */
const hasher = await createKeccak(256)

export interface Secrets {
  aes: Uint8Array
  mac: Uint8Array
  /** What the MAC of each direction starts from. */
  egressSeed: Uint8Array
  ingressSeed: Uint8Array
}

/** The running MAC of one direction. The library's, in plain JavaScript, is 20 times slower on a large frame. */
class Mac {
  readonly #cipher: Cipher
  #state = hasher.init().save()
  #digest: Uint8Array

  constructor(secret: Uint8Array, seed: Uint8Array) {
    this.#cipher = createCipheriv('aes-256-ecb', secret, null)
    this.#digest = this.#absorb(seed)
  }

  ofHeader(ciphertext: Uint8Array): Uint8Array {
    return this.#absorb(xor(this.#cipher.update(this.#digest), ciphertext))
  }

  ofBody(ciphertext: Uint8Array): Uint8Array {
    return this.ofHeader(this.#absorb(ciphertext))
  }

  #absorb(bytes: Uint8Array): Uint8Array {
    this.#state = hasher.load(this.#state).update(bytes).save()
    this.#digest = hasher.digest('binary').subarray(0, BLOCK_BYTES)
    return this.#digest
  }
}

/** How many bytes follow the header of a frame of this size: its padded body, and a MAC. */
export function bodyBytes(size: number): number {
  return Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES + BLOCK_BYTES
}

/** Encrypts and authenticates the frames of one connection. Both directions are streams, so order matters. */
export class FrameCipher {
  readonly #egress: Cipher
  readonly #ingress: Cipher
  readonly #egressMac: Mac
  readonly #ingressMac: Mac

  constructor({ aes, mac, egressSeed, ingressSeed }: Secrets) {
    this.#egress = createCipheriv('aes-256-ctr', aes, new Uint8Array(BLOCK_BYTES))
    this.#ingress = createCipheriv('aes-256-ctr', aes, new Uint8Array(BLOCK_BYTES))
    this.#egressMac = new Mac(mac, egressSeed)
    this.#ingressMac = new Mac(mac, ingressSeed)
  }

  /** A whole frame, for one write. `code` is below 128, so that its RLP is one byte. */
  seal(code: number, data: Uint8Array): Buffer {
    const size = 1 + data.length
    const plain = Buffer.alloc(bodyBytes(size))
    plain.writeUIntBE(size, 0, 3)
    plain.set(HEADER_DATA, 3)
    plain[BLOCK_BYTES] = code === 0 ? 0x80 : code
    plain.set(data, BLOCK_BYTES + 1)
    const ciphertext = this.#egress.update(plain)
    const header = ciphertext.subarray(0, BLOCK_BYTES)
    const body = ciphertext.subarray(BLOCK_BYTES)
    return Buffer.concat([header, this.#egressMac.ofHeader(header), body, this.#egressMac.ofBody(body)])
  }

  /** The size of the frame. */
  openHeader(bytes: Buffer): number {
    const header = bytes.subarray(0, BLOCK_BYTES)
    if (!timingSafeEqual(this.#ingressMac.ofHeader(header), bytes.subarray(BLOCK_BYTES)))
      throw new WireError('a frame header with a bad MAC')
    return this.#ingress.update(header).readUIntBE(0, 3)
  }

  openBody(bytes: Buffer, size: number): { code: number; data: Uint8Array } {
    const body = bytes.subarray(0, -BLOCK_BYTES)
    if (!timingSafeEqual(this.#ingressMac.ofBody(body), bytes.subarray(-BLOCK_BYTES)))
      throw new WireError('a frame body with a bad MAC')
    const plain = this.#ingress.update(body)
    const first = plain[0]
    if (first === undefined) throw new WireError('an empty frame')
    if (first > 0x80) throw new WireError('an unknown message code above 127')
    return { code: first & 0x7f, data: plain.subarray(1, size) }
  }
}
