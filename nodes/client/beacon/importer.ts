import { LRUCache } from 'lru-cache'
import { type BeaconConfig, slotAt } from '../../../base/beacon.ts'
import type { Hex } from '../../../base/hex.ts'
import type { Host, Peer } from '../host/host.ts'
import { transition } from './core/transition.ts'
import { ProtocolError, type State, type VerifiedBlock } from './core/types.ts'
import type { Execution } from './execution.ts'
import type { Attempt } from './faults.ts'
import { Pump } from './pump.ts'
import type { Store } from './store.ts'

/** Past either limit the block that came first is forgotten. It is fetched again if it is needed. */
const WAITING_MAX = { blocks: 256, characters: 128 * 1024 * 1024 }
const INVALID_REMEMBERED = 256

interface Waiting {
  block: VerifiedBlock
  characters: number
  /** Undefined for a block of this node or its operator, which does not wait for its slot. */
  peer?: Peer
}

interface Parts {
  host: Pick<Host, 'clock' | 'log'>
  config: BeaconConfig
  store: Store
  execution: Execution
  attempt: Attempt
  /** After a run of blocks, so that the head moves once for a whole branch. */
  imported(): void
}

/** Blocks wait here for their parent, their slot, and a disk and a client that work. */
export class Importer {
  readonly #parts: Parts
  readonly #waiting = new Map<Hex, Waiting>()
  readonly #objections = new LRUCache<Hex, string>({ max: INVALID_REMEMBERED })
  readonly #pump = new Pump(() => this.#importAll())
  #characters = 0

  constructor(parts: Parts) {
    this.#parts = parts
  }

  offer(block: VerifiedBlock, peer?: Peer): void {
    const { root } = block
    if (this.#parts.store.covers({ root, number: numberOf(block) }) || this.#objections.has(root)) return
    if (peer && this.#waiting.get(root)?.block.signer === block.signer) return
    this.#forget(root)
    const characters = JSON.stringify(block.message).length
    this.#waiting.set(root, { block, characters, peer })
    this.#characters += characters
    for (const oldest of this.#waiting.keys()) {
      if (this.#waiting.size <= WAITING_MAX.blocks && this.#characters <= WAITING_MAX.characters) break
      this.#forget(oldest)
    }
  }

  /** Resolves when every block that can be imported now has been tried. */
  drain(): Promise<void> {
    return this.#pump.run()
  }

  /** Why the client calls this block invalid, if it does. */
  objectionTo(root: Hex): string | undefined {
    return this.#objections.get(root)
  }

  noteInvalid({ number, root }: { number: number; root: Hex }, reason: string): void {
    this.#objections.set(root, reason)
    this.#parts.host.log('warn', 'the execution client calls a block invalid', { number, reason })
  }

  async #importAll(): Promise<void> {
    const { host, config, store, attempt, imported } = this.#parts
    let hasImported = false
    for (const waiting of [...this.#waiting.values()].sort((a, b) => numberOf(a.block) - numberOf(b.block))) {
      const { block, peer } = waiting
      const { root, message } = block
      const parent = store.choice.tree.get(message.parentRoot)
      if (store.covers({ root, number: numberOf(block) })) this.#forget(root)
      else if (parent && (!peer || message.slot <= slotAt(config, host.clock.wallMs()))) {
        if (await attempt('import a block', () => this.#import(waiting, parent))) this.#forget(root)
        hasImported ||= store.choice.tree.get(root) !== undefined
      }
    }
    if (hasImported) imported()
  }

  async #import({ block, peer }: Waiting, parent: State): Promise<void> {
    const { host, config, store, execution } = this.#parts
    try {
      const state = transition(config, parent, block)
      const { status, validationError } = await execution.execute(block.message)
      if (status === 'INVALID') this.noteInvalid(state.point, validationError ?? 'it gave no reason')
      else if (store.choice.tree.get(parent.point.root)) store.addBlock(block, state)
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error
      host.log('warn', error.message)
      peer?.disconnect(error.message)
    }
  }

  #forget(root: Hex): void {
    this.#characters -= this.#waiting.get(root)?.characters ?? 0
    this.#waiting.delete(root)
  }
}

function numberOf({ message }: VerifiedBlock): number {
  return Number(message.envelope.payload.blockNumber)
}
