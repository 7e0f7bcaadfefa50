import type { Hex } from '../../base/hex.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { MissingItemError } from './missing-item.ts'

/** A block's ancestors as far as a witness proves them: each header by the parent hash of the one after it. */
export class WitnessAncestry {
  readonly #block: RpcHeader
  readonly #headers: Map<Hex, RpcHeader>
  /** The parent first, and no further back than was asked. */
  readonly #chain: RpcHeader[] = []

  constructor(block: RpcHeader, headers: readonly RpcHeader[]) {
    this.#block = block
    this.#headers = new Map(headers.map((header) => [header.hash, header]))
  }

  get unreadCount(): number {
    return this.#headers.size - this.#chain.length
  }

  /** Throws MissingItemError. */
  parent(): RpcHeader {
    return this.#ancestor(0)
  }

  /** Its child would tell the hash, but a complete witness holds the oldest header that was asked for too. */
  hashAt(number: number): Hex {
    return this.#ancestor(Number(this.#block.number) - 1 - number, number).hash
  }

  #ancestor(depth: number, askedNumber?: number): RpcHeader {
    for (;;) {
      const known = this.#chain[depth]
      if (known) return known
      const { parentHash: hash } = this.#chain.at(-1) ?? this.#block
      const header = this.#headers.get(hash)
      const number = Number(this.#block.number) - 1 - this.#chain.length
      if (!header) throw new MissingItemError({ kind: 'header', hash, number, askedNumber })
      this.#chain.push(header)
    }
  }
}
