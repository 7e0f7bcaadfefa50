import { ECIES, pk2id, xor } from '@ethereumjs/devp2p'
import secp256k1 from 'secp256k1'
import { fromHex, type Hex, toHex } from '../../../../base/hex.ts'
import { keccak } from '../../../../base/keccak.ts'
import { WireError } from './errors.ts'
import type { Secrets } from './frames.ts'

/** As in geth. A real packet has about 500. */
const PACKET_BYTES_MAX = 2048
export const SIZE_PREFIX_BYTES = 2

export interface Identity {
  privateKey: Uint8Array
  id: Hex
}

/** The peer has proved that it holds the key of `remoteId` only once a frame of its passes the MAC. */
interface Agreement {
  remoteId: Hex
  secrets: Secrets
  /** The packet that the accepting end answers with. */
  reply?: Uint8Array
}

/** The library's key exchange in the format of EIP-8. It hands over the secrets, in place of framing with them. */
class KeyExchange extends ECIES {
  #agreement?: Agreement

  constructor({ privateKey, id }: Identity, remoteId?: Hex) {
    // The accepting end learns the remote id from the first packet, which overwrites this one.
    super(privateKey, fromHex(id), fromHex(remoteId ?? id))
    this._gotEIP8Auth = true
    this._gotEIP8Ack = true
    this._ecdsaRecover = secp256k1.ecdsaRecover
  }

  /** Takes the steps that end the exchange. Whatever goes wrong in them comes of the peer's packet. */
  conclude(steps: () => void): Agreement {
    try {
      steps()
    } catch {
      this.#agreement = undefined
    }
    if (!this.#agreement) throw new WireError('a handshake that is garbage, or is meant for another key')
    return this.#agreement
  }

  override _setupFrame(remotePacket: Uint8Array, isInbound: boolean): void {
    const { _nonce: nonce, _remoteNonce: remoteNonce, _ephemeralSharedSecret: shared, _initMsg: packet } = this
    if (!remoteNonce || !shared || !packet || !this._remotePublicKey) return
    const derive = (from: Uint8Array) => keccak(Buffer.concat([shared, from]))
    const aes = derive(derive(keccak(Buffer.concat(isInbound ? [nonce, remoteNonce] : [remoteNonce, nonce]))))
    const mac = derive(aes)
    const egressSeed = Buffer.concat([xor(mac, remoteNonce), packet])
    const ingressSeed = Buffer.concat([xor(mac, nonce), remotePacket])
    this.#agreement = {
      remoteId: toHex(pk2id(this._remotePublicKey)),
      secrets: { aes, mac, egressSeed, ingressSeed },
      reply: isInbound ? packet : undefined,
    }
  }
}

/** How many bytes of a handshake packet follow this prefix. */
export function packetBytes(prefix: Buffer): number {
  const size = prefix.readUInt16BE()
  if (size > PACKET_BYTES_MAX)
    throw new WireError(`a handshake of ${size} bytes, over the limit of ${PACKET_BYTES_MAX}`)
  return size
}

/** The accepting end's half. */
export function answerHandshake(identity: Identity, auth: Uint8Array): Agreement {
  const exchange = new KeyExchange(identity)
  return exchange.conclude(() => {
    exchange.parseAuthEIP8(auth)
    exchange.createAckEIP8()
  })
}

/**
 * The dialling end's half, for every dial of one peer. A packet that got no answer has made no secrets, and is sent
 * again: however many dials fail in an outage, the curve arithmetic is done once.
 */
export class Initiator {
  readonly remoteId: Hex
  readonly #identity: Identity
  #unanswered?: { exchange: KeyExchange; auth: Uint8Array }

  constructor(identity: Identity, remoteId: Hex) {
    this.#identity = identity
    this.remoteId = remoteId
  }

  auth(): Uint8Array {
    return this.#offer().auth
  }

  finish(ack: Uint8Array): Agreement {
    const { exchange } = this.#offer()
    this.#unanswered = undefined
    return exchange.conclude(() => exchange.parseAckEIP8(ack))
  }

  #offer(): { exchange: KeyExchange; auth: Uint8Array } {
    if (this.#unanswered) return this.#unanswered
    const exchange = new KeyExchange(this.#identity, this.remoteId)
    const auth = exchange.createAuthEIP8()
    if (!auth) throw new Error('the key exchange made no packet')
    this.#unanswered = { exchange, auth }
    return this.#unanswered
  }
}
