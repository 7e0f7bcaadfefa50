import { fromHex, type Hex } from '../../../base/hex.ts'
import { addressOfPublicKey } from '../../../base/signature.ts'
import type { Peer } from '../host/host.ts'
import type { Packet } from './message-codec.ts'

/** The `istanbul` connections. A peer is the validator whose address its node key has. */
export class Peers {
  readonly #addresses = new Map<Peer, Hex>()

  readonly #reachesAll: boolean

  /** With `reachesAll`, any peer may be the way to a validator. */
  constructor({ reachesAll = false } = {}) {
    this.#reachesAll = reachesAll
  }

  add(peer: Peer): void {
    this.#addresses.set(peer, addressOfPublicKey(fromHex(peer.id)))
  }

  remove(peer: Peer): void {
    this.#addresses.delete(peer)
  }

  addressOf(peer: Peer): Hex | undefined {
    return this.#addresses.get(peer)
  }

  /** Sends to each connected validator, or with `reachesAll` each peer, that `wanted` lets through. */
  send({ code, payload }: Packet, validators: readonly Hex[], wanted: (peer: Peer, address: Hex) => boolean): void {
    for (const [peer, address] of this.#addresses)
      if (wanted(peer, address) && (this.#reachesAll || validators.includes(address))) peer.send(code, payload)
  }
}
