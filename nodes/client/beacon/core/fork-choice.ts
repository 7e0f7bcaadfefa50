import type { Hex } from '../../../../base/hex.ts'
import { heaviestLeaf } from './heaviest.ts'
import { membersAbove } from './transition.ts'
import { BlockTree } from './tree.ts'
import type { State, Vote } from './types.ts'

/** Of each validator: the vote of this epoch, and earlier ones that may still have to go into a block. */
const VOTES_KEPT = 3

/** What one node knows of blocks and votes, and the head that follows. Nodes that know the same choose the same. */
export class ForkChoice {
  readonly tree: BlockTree
  /** Newest first. */
  readonly #votes = new Map<Hex, Vote[]>()
  readonly #lastProposals = new Map<Hex, State>()
  #members: Hex[]
  /** The block whose state has the highest justified checkpoint. */
  #justifier: State | undefined
  #head: State | undefined

  constructor(anchor: State) {
    this.tree = new BlockTree(anchor)
    this.#members = membersAbove(anchor)
  }

  /** Those whose votes count. */
  get members(): Hex[] {
    return this.#members
  }

  get justified(): State['justified'] {
    return this.#justifier?.justified ?? { ...this.tree.anchor.point, epoch: 0 }
  }

  /** Always a leaf, so never an ancestor of an earlier head. */
  head(): State {
    const { tree } = this
    this.#head ??= heaviestLeaf(tree, tree.get(this.justified.root) ?? tree.anchor, this.#latestMessages())
    return this.#head
  }

  /** The blocks that a peer needs to come to the same choice, the head first. */
  tips(): State[] {
    if (this.tree.leaves.size === 1) return [this.head()]
    const voted = this.#latestMessages().map((root) => this.tree.get(root))
    return [...new Set([this.head(), this.#justifier, ...voted])].filter((state) => state !== undefined)
  }

  votesOf(validator: Hex): readonly Vote[] {
    return this.#votes.get(validator) ?? []
  }

  /** Its parent must be in the tree. Returns the blocks that it rules out, by finalizing a rival. */
  addBlock(state: State): State[] {
    const { tree } = this
    const justifier = this.#justifier
    tree.add(state)
    this.#note(state)
    // On top of the head, it only adds weight to the chain that had won already.
    this.#head = state.parentRoot === this.#head?.point.root && justifier === this.#justifier ? state : undefined

    const finalized = tree.get(state.finalized.root)
    if (!finalized || finalized === tree.anchor) return []
    return this.#recount(tree.finalize(finalized))
  }

  /** Returns it with its descendants. */
  removeBlock(state: State): State[] {
    return this.#recount(this.tree.remove(state))
  }

  /** False if it adds nothing. */
  addVote(vote: Vote): boolean {
    const { signer, message } = vote
    const held = this.votesOf(signer)
    if (!this.#members.includes(signer) || held.some(({ root }) => root === vote.root)) return false
    const kept = [...held, vote]
      .sort((a, b) => b.message.slot - a.message.slot || (a.root < b.root ? -1 : 1))
      .slice(0, VOTES_KEPT)
    if (!kept.includes(vote)) return false
    this.#votes.set(signer, kept)
    if (message.head !== this.#head?.point.root) this.#head = undefined
    return true
  }

  /** A block is its proposer's vote for it. A vote for a block that is not here leaves the one before in force. */
  #latestMessages(): Hex[] {
    return this.#members.flatMap((validator) => {
      const proposal = this.#lastProposals.get(validator)?.point
      const vote = this.votesOf(validator).find(({ message }) => this.tree.get(message.head))?.message
      return (vote && vote.slot >= (proposal?.slot ?? 0) ? vote.head : proposal?.root) ?? []
    })
  }

  #note(state: State): void {
    const { point, proposer, justified } = state
    const last = this.#lastProposals.get(proposer)?.point
    if (!last || (point.slot - last.slot || (point.root < last.root ? 1 : -1)) > 0)
      this.#lastProposals.set(proposer, state)
    const best = this.justified
    const isHigher = justified.epoch > best.epoch || (justified.epoch === best.epoch && justified.root < best.root)
    if (isHigher && this.tree.get(justified.root)) this.#justifier = state
  }

  #recount(removed: State[]): State[] {
    this.#members = membersAbove(this.tree.anchor)
    for (const validator of this.#votes.keys()) if (!this.#members.includes(validator)) this.#votes.delete(validator)
    this.#lastProposals.clear()
    this.#justifier = undefined
    this.#head = undefined
    for (const state of this.tree.all()) this.#note(state)
    return removed
  }
}
