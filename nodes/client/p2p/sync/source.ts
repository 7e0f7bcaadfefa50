import type { Hex } from '../../../../base/hex.ts'
import type { Block, ChainReader } from '../../chain/types.ts'
import type { Session } from '../session.ts'
import type { PeerHead } from '../status.ts'

/** What sync believes of one peer. */
export class Source {
  readonly session: Session
  /** The height that it is taken to have, until it fails to deliver. */
  claim: number
  /** The height in its Status. */
  firstClaim: number
  /** The head in an eth/68 Status, while its number is not known. */
  unplacedHead: Hex | undefined
  /** A block that it sent unasked, or that could not be imported yet. */
  held: Block | undefined
  /** It has let a request time out, or failed it, and has delivered nothing since. */
  suspect = false
  busy = false
  /** Rises with each download from any peer, so that equal peers take turns. */
  turn = 0
  restUntilMs = Number.NEGATIVE_INFINITY
  #claims = 0

  constructor(session: Session, head: PeerHead) {
    this.session = session
    this.claim = head.number ?? 0
    this.firstClaim = this.claim
    this.unplacedHead = head.number === undefined ? head.hash : undefined
  }

  raiseClaim(number: number): void {
    this.claim = Math.max(this.claim, number)
    this.#claims++
  }

  /** Call it before a request. What it returns lowers the claim to what the answer showed, unless a newer one came. */
  doubtClaim(): (shown: number) => void {
    const claims = this.#claims
    return (shown) => {
      this.firstClaim = Math.min(this.firstClaim, shown)
      if (claims === this.#claims) this.claim = Math.min(this.claim, shown)
    }
  }

  placeHead(number: number): void {
    this.unplacedHead = undefined
    this.firstClaim = number
    this.raiseClaim(number)
  }

  disbelieve(): void {
    this.claim = 0
    this.firstClaim = 0
    this.unplacedHead = undefined
    this.held = undefined
  }

  isAhead(chain: ChainReader): boolean {
    return this.claim > chain.head().header.number || this.#hasUnknownHead(chain)
  }

  /** Whether the chain still lacks what the peer had when it connected. */
  wasAhead(chain: ChainReader): boolean {
    return this.firstClaim > chain.head().header.number || this.#hasUnknownHead(chain)
  }

  #hasUnknownHead(chain: ChainReader): boolean {
    return this.unplacedHead !== undefined && !chain.header(this.unplacedHead)
  }
}
