import type { BeaconConfig, BlockRef } from '../../../base/beacon.ts'
import type { Hex } from '../../../base/hex.ts'
import { ForkChoice } from './core/fork-choice.ts'
import { transition } from './core/transition.ts'
import type { Block, Signed, State, VerifiedBlock, Vote } from './core/types.ts'
import { bare, type Signatures } from './signatures.ts'
import type { Storage } from './storage.ts'

/** One chain, from block 1 to its tip. */
interface Line {
  tipNumber: number
  rootAt(number: number): Hex | undefined
  /** Undefined too if finality has ruled the block out in the meantime. */
  blockAt(number: number): Signed<Block> | undefined
}

/** The fork choice, kept in step with the disk so that a restart comes to the same head. */
export class Store {
  readonly choice: ForkChoice
  readonly storage: Storage
  readonly genesisRoot: Hex
  /** Told when a validator has joined or left for good. */
  onMembership: (address: Hex, isMember: boolean) => void = () => undefined

  constructor(config: BeaconConfig, genesis: State, storage: Storage, signatures: Signatures) {
    this.storage = storage
    this.genesisRoot = genesis.point.root
    this.choice = new ForkChoice(storage.read('anchor') ?? genesis)

    const { tree } = this.choice
    for (let number = tree.anchor.point.number + 1, refs = storage.refsAt(number); refs.length > 0; ) {
      for (const ref of refs) {
        const block = storage.block(ref)
        const parent = block && tree.get(block.message.parentRoot)
        if (parent) this.#link(transition(config, parent, signatures.verifyBlock(block)))
        else storage.deleteBlock(ref)
      }
      refs = storage.refsAt(++number)
    }
    for (const member of this.choice.members)
      for (const signed of storage.read(`votes ${member}`) ?? []) this.choice.addVote(signatures.verifyVote(signed))
  }

  /** Throws `DiskError`, with nothing changed. */
  addBlock(block: VerifiedBlock, state: State): void {
    this.storage.putBlock(state.point, block)
    this.#link(state)
    for (const vote of block.votes) this.addVote(vote)
  }

  removeBlock(state: State): void {
    for (const { point } of this.choice.removeBlock(state)) this.storage.deleteBlock(point)
  }

  /** False if it adds nothing. */
  addVote(vote: Vote): boolean {
    if (!this.choice.addVote(vote)) return false
    this.storage.note(`votes ${vote.signer}`, this.choice.votesOf(vote.signer).map(bare))
    return true
  }

  /** Whether there is nothing to gain from fetching this block. */
  covers({ number, root }: BlockRef): boolean {
    const { tree } = this.choice
    return number <= tree.anchor.point.number || tree.get(root) !== undefined
  }

  /** Undefined unless the block is the finalized one or above it. */
  lineTo(root: Hex): Line | undefined {
    const states = this.choice.tree.lineTo(root)
    const first = states[0]?.point.number
    if (first === undefined) return undefined
    const rootAt = (number: number) => {
      if (number === 0) return this.genesisRoot
      return number < first ? this.storage.refsAt(number)[0]?.root : states[number - first]?.point.root
    }
    const blockAt = (number: number) => {
      const found = rootAt(number)
      return found && this.storage.block({ number, root: found })
    }
    return { tipNumber: first + states.length - 1, rootAt, blockAt }
  }

  #link(state: State): void {
    const { choice, storage } = this
    const [anchor, members] = [choice.tree.anchor, choice.members]
    for (const { point } of choice.addBlock(state)) storage.deleteBlock(point)
    if (choice.tree.anchor === anchor) return
    storage.note('anchor', choice.tree.anchor)
    for (const joined of choice.members.filter((each) => !members.includes(each))) this.onMembership(joined, true)
    for (const left of members.filter((each) => !choice.members.includes(each))) {
      storage.note(`votes ${left}`, undefined)
      this.onMembership(left, false)
    }
  }
}
