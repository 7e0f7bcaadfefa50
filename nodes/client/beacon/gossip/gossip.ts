import type { Hex } from '../../../../base/hex.ts'
import type { Host, Peer } from '../../host/host.ts'
import { branchFor } from '../branches.ts'
import { ProtocolError, type VerifiedBlock, type Vote } from '../core/types.ts'
import type { Importer } from '../importer.ts'
import { bare, type Signatures } from '../signatures.ts'
import type { Store } from '../store.ts'
import type { Fetcher } from './fetcher.ts'
import { type Body, decodeMessage, type Message, send } from './messages.ts'

interface Parts {
  log: Host['log']
  peers: ReadonlySet<Peer>
  store: Store
  signatures: Signatures
  importer: Importer
  fetcher: Fetcher
  voted(): void
}

/**
 * Only the signer of a message sends it unasked. Every node tells its peers what it has, and they ask for what they
 * lack. That relays, and repairs any loss, with a number of messages that is quadratic where flooding would be cubic.
 */
export class Gossip {
  readonly #parts: Parts
  #announced = { head: '', slot: -1 }

  constructor(parts: Parts) {
    this.#parts = parts
  }

  greet(peer: Peer): void {
    send([peer], 'status', this.#status())
  }

  /** Sends the status for a new head, and else once a slot if `isOverdue`. */
  announce(slot: number, { isOverdue = false } = {}): void {
    const { peers, store } = this.#parts
    const head = store.choice.head().point.root
    if (head === this.#announced.head && !(isOverdue && slot !== this.#announced.slot)) return
    this.#announced = { head, slot }
    send(peers, 'status', this.#status())
  }

  publishBlock(block: VerifiedBlock): void {
    send(this.#parts.peers, 'block', bare(block))
  }

  publishVote(vote: Vote): void {
    send(this.#parts.peers, 'votes', [bare(vote)])
  }

  async receive(peer: Peer, code: number, payload: Uint8Array): Promise<void> {
    try {
      await this.#handle(peer, decodeMessage(code, payload))
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error
      this.#parts.log('warn', 'dropping a peer', { reason: error.message })
      peer.disconnect(error.message)
    }
  }

  async #handle(peer: Peer, { name, body }: Message): Promise<void> {
    const { store, signatures, importer, fetcher, voted } = this.#parts
    switch (name) {
      case 'status':
        return this.#compare(peer, body)
      case 'block':
        importer.offer(signatures.verifyBlock(body), peer)
        return importer.drain()
      case 'votes':
        if (body.filter((signed) => store.addVote(signatures.verifyVote(signed))).length > 0) voted()
        return
      case 'getVotes':
        return send([peer], 'votes', [...new Set(body)].flatMap((each) => store.choice.votesOf(each)).map(bare))
      case 'getBranch':
        send([peer], 'branch', branchFor(store, body))
        return send([peer], 'branchEnd', null)
      case 'branch':
        return fetcher.noteBranch(
          peer,
          body.map((signed) => signatures.verifyBlock(signed)),
        )
      case 'branchEnd':
        return fetcher.noteBranchEnd(peer)
    }
  }

  async #compare(peer: Peer, { genesisRoot, tips, voted }: Body<'status'>): Promise<void> {
    const { store, importer, fetcher } = this.#parts
    if (genesisRoot !== store.genesisRoot) throw new ProtocolError('it has another genesis')
    const lacking = voted
      .filter(([validator, slot]) => store.choice.members.includes(validator) && slot > this.#lastSlotOf(validator))
      .map(([validator]) => validator)
    if (lacking.length > 0) send([peer], 'getVotes', lacking)
    fetcher.noteTips(peer, tips)
    await importer.drain()
    fetcher.fetch()
  }

  #status(): Body<'status'> {
    const { choice, genesisRoot } = this.#parts.store
    return {
      genesisRoot,
      tips: choice.tips().map(({ point: { number, root } }) => ({ number, root })),
      voted: choice.members.map((member) => [member, this.#lastSlotOf(member)]),
    }
  }

  #lastSlotOf(validator: Hex): number {
    return this.#parts.store.choice.votesOf(validator)[0]?.message.slot ?? 0
  }
}
