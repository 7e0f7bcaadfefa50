import type { Hex } from '../../../base/hex.ts'
import { addressOf } from '../../../base/signature.ts'
import { afterBlock, afterVote, NOTHING_SIGNED, type Watermarks } from './core/slashing.ts'
import type { Attestation, Block, VerifiedBlock, Vote } from './core/types.ts'
import * as schemas from './schemas.ts'
import type { Signatures } from './signatures.ts'
import type { Store } from './store.ts'

/** A validator's key. A signature is made only once the record that forbids a rival to it is on disk for good. */
export class Signer {
  readonly address: Hex
  readonly #key: Uint8Array
  readonly #store: Store
  readonly #signatures: Signatures
  #marks: Watermarks

  constructor(key: Uint8Array, store: Store, signatures: Signatures) {
    this.address = addressOf(key)
    this.#key = key
    this.#store = store
    this.#signatures = signatures
    this.#marks = store.storage.read('watermarks') ?? NOTHING_SIGNED
  }

  /**
   * After a wipe, its own last votes come back from its peers. Their source is not taken over: the block that justified
   * it may have gone with the wipe, and then the validator could never vote again.
   */
  get marks(): Watermarks {
    const votes = this.#store.choice.votesOf(this.address).map(({ message }) => message)
    return {
      ...this.#marks,
      voteSlot: Math.max(this.#marks.voteSlot, ...votes.map(({ slot }) => slot)),
      targetEpoch: Math.max(this.#marks.targetEpoch, ...votes.map(({ link }) => link?.target.epoch ?? 0)),
    }
  }

  /** Undefined if it would be slashable. Throws `DiskError`. */
  async signBlock(block: Block): Promise<VerifiedBlock | undefined> {
    if (!(await this.#raise(afterBlock(this.marks, block.slot)))) return undefined
    return this.#signatures.verifyBlock(this.#signatures.sign(schemas.block.parse(block), this.#key))
  }

  /** Undefined if it would be slashable. Throws `DiskError`. */
  async signVote(attestation: Attestation): Promise<Vote | undefined> {
    if (!(await this.#raise(afterVote(this.marks, attestation)))) return undefined
    return this.#signatures.verifyVote(this.#signatures.sign(schemas.attestation.parse(attestation), this.#key))
  }

  /** The marks stay raised if the disk fails: that costs one message, where lowering them could let a rival through. */
  async #raise(marks: Watermarks | undefined): Promise<boolean> {
    if (!marks) return false
    this.#marks = marks
    this.#store.storage.note('watermarks', marks)
    await this.#store.storage.commit()
    return true
  }
}
