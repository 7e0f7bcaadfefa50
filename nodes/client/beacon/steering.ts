import type { PayloadAttributes } from '../../../base/engine-api.ts'
import type { Hex } from '../../../base/hex.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import type { State } from './core/types.ts'
import type { Execution, Heads } from './execution.ts'
import { EngineError } from './faults.ts'
import type { Holds } from './holds.ts'
import type { Store } from './store.ts'

interface Parts {
  store: Store
  execution: Execution
  holds: Holds
  /** The client has refused a head that it had accepted without executing it. */
  refused(head: State, reason: string): void
}

/**
 * Tells the execution client its head. Updates take turns, and each is on disk before it is sent, so that neither a race
 * nor a crash can take one back.
 */
export class Steering {
  readonly #parts: Parts
  readonly #inTurn = oneAtATime()
  #pinned: Heads | undefined
  #told: string

  constructor(parts: Parts) {
    this.#parts = parts
    // The client may be further than a node that has no blocks.
    this.#told = this.#chosen().head.point.number === 0 ? keyOf(this.#chosen()) : ''
  }

  /** Those of the fork choice, or under a full hold the ones from when it began. */
  heads(): Heads {
    this.#pinned = this.#parts.holds.isFull ? (this.#pinned ?? this.#chosen()) : undefined
    return this.#pinned ?? this.#chosen()
  }

  /** Whether the block lies between the justified checkpoint and the fork choice's head. */
  prefers(root: Hex): boolean {
    const { choice } = this.#parts.store
    return choice.tree.descendsFrom(choice.head().point.root, root) && this.isViable(root)
  }

  isViable(root: Hex): boolean {
    const { tree, justified } = this.#parts.store.choice
    return tree.descendsFrom(root, justified.root)
  }

  /** Moves a held head to a block that the fork choice prefers. False if it does not. */
  advanceTo(root: Hex): boolean {
    const { tree } = this.#parts.store.choice
    const head = tree.get(root)
    if (!head || !this.prefers(root)) return false
    const isPassed = tree.descendsFrom(this.heads().head.point.root, root)
    if (this.#pinned && !isPassed) this.#pinned = { ...this.#chosen(), head }
    return true
  }

  update(): Promise<void> {
    return this.#inTurn(async () => {
      const heads = this.heads()
      if (keyOf(heads) !== this.#told) await this.#tell(heads)
    })
  }

  /** Has the client build on `parent`, and gives the payload's id. Undefined if that is no longer the head. */
  beginPayload(parent: State, attributes: PayloadAttributes): Promise<Hex | undefined> {
    return this.#inTurn(async () => {
      const heads = this.heads()
      if (heads.head !== parent) return undefined
      const id = await this.#tell(heads, attributes)
      if (!id) throw new EngineError('the execution client began no payload')
      return id
    })
  }

  async #tell(heads: Heads, attributes?: PayloadAttributes): Promise<Hex | undefined> {
    const { store, execution, refused } = this.#parts
    if (keyOf(heads) !== this.#told) await store.storage.commit()
    const { payloadStatus, payloadId } = await execution.choose(heads, attributes)
    if (payloadStatus.status === 'VALID') this.#told = keyOf(heads)
    else refused(heads.head, payloadStatus.validationError ?? 'it gave no reason')
    return payloadId ?? undefined
  }

  #chosen(): Heads {
    const { choice } = this.#parts.store
    return { head: choice.head(), safe: choice.justified, finalized: choice.tree.anchor.point }
  }
}

function keyOf({ head, safe, finalized }: Heads): string {
  return head.point.root + safe.root + finalized.root
}
