import { type BeaconConfig, proposerOf, slotAt } from '../../../base/beacon.ts'
import type { Envelope } from '../../../base/engine-api.ts'
import type { Hex } from '../../../base/hex.ts'
import type { Clock } from '../host/host.ts'
import { attributesOf, deviationIn } from './core/attributes.ts'
import { votesToInclude } from './core/casper.ts'
import { canCarry } from './core/transition.ts'
import type { Attestation, Block, State, VerifiedBlock, Vote } from './core/types.ts'
import { dueAttestation } from './core/voting.ts'
import type { Execution } from './execution.ts'
import { EngineError } from './faults.ts'
import type { Holds } from './holds.ts'
import { bare } from './signatures.ts'
import type { Signer } from './signer.ts'
import type { Steering } from './steering.ts'
import type { Store } from './store.ts'

/** Some clients have only an empty payload at first. */
const BUILDING = { shareOfSlot: 1 / 8, msMax: 500 }

interface Parts {
  clock: Clock
  config: BeaconConfig
  store: Store
  signer: Signer
  execution: Execution
  steering: Steering
  holds: Holds
  /** False while it would act on a chain that it knows, or must suspect, to be stale. */
  isInformed(): boolean
  publishBlock(block: VerifiedBlock): Promise<void>
  publishVote(vote: Vote): void
}

/** What a validator signs. Every method can throw `DiskError` or `EngineError`. */
export class Duties {
  /** The changes that its operator wants: whether to add each address, or to remove it. */
  readonly wishes = new Map<Hex, boolean>()
  readonly #parts: Parts

  constructor(parts: Parts) {
    this.#parts = parts
    // A wish that outlived its change could undo a later one. Only a removal can be meant for after a joining.
    parts.store.onMembership = (address, isMember) => {
      if (!isMember || this.wishes.get(address)) this.wishes.delete(address)
    }
  }

  async proposeIfDue(): Promise<void> {
    const { clock, config, store, execution, steering } = this.#parts
    const slot = slotAt(config, clock.wallMs())
    const isDueOn = (parent: State) => this.#isOnDuty() && this.#hasTurn(parent, slot)
    const parent = store.choice.head()
    if (!isDueOn(parent)) return

    const attributes = attributesOf(config, parent, slot)
    const id = await steering.beginPayload(parent, attributes)
    if (!id) return
    const buildingMs = Math.min(BUILDING.msMax, config.slotMs * BUILDING.shareOfSlot)
    await new Promise<void>((resolve) => clock.after(buildingMs, resolve))
    const envelope = await execution.takePayload(id, attributes)
    // The block that has moved the head also brings the node back here, to build on that one.
    if (store.choice.head() !== parent || !isDueOn(parent)) return

    const pooled = store.choice.members.flatMap((member) => store.choice.votesOf(member))
    const attestations = votesToInclude(config, parent, slot, pooled).map(bare)
    await this.#propose(parent, { slot, attestations, change: this.#changeFor(parent), envelope })
  }

  async attestIfDue(): Promise<void> {
    const { clock, config, store, signer } = this.#parts
    if (!this.#isOnDuty() || !store.choice.members.includes(signer.address)) return
    const attestation = dueAttestation(config, store.choice, { nowMs: clock.wallMs(), marks: signer.marks })
    if (attestation) await this.#attest(attestation)
  }

  /** At its operator's word. The block justifies nothing. Undefined if the slot is not this validator's to sign. */
  async proposeOn(parent: State, slot: number, transactions: Hex[] | null): Promise<VerifiedBlock | undefined> {
    const { config, execution } = this.#parts
    if (!this.#hasTurn(parent, slot)) return undefined
    const envelope: Envelope = await execution.buildOn(parent.point, attributesOf(config, parent, slot), transactions)
    return this.#propose(parent, { slot, attestations: [], envelope })
  }

  /** At its operator's word. It is dated after all that the validator has signed, and has no part in finality. */
  attestTo({ point }: State): Promise<Vote | undefined> {
    const { blockSlot, voteSlot } = this.#parts.signer.marks
    return this.#attest({ slot: Math.max(point.slot, blockSlot, voteSlot + 1), head: point.root })
  }

  #isOnDuty(): boolean {
    return !this.#parts.holds.isFull && this.#parts.isInformed()
  }

  #hasTurn({ point, validators }: State, slot: number): boolean {
    const { signer, holds } = this.#parts
    if (slot <= Math.max(point.slot, signer.marks.blockSlot) || holds.skips(slot)) return false
    return proposerOf(validators, slot) === signer.address
  }

  #changeFor(parent: State): Block['change'] {
    return [...this.wishes].map(([address, add]) => ({ address, add })).find((change) => canCarry(parent, change))
  }

  async #propose(parent: State, body: Omit<Block, 'parentRoot'>): Promise<VerifiedBlock | undefined> {
    const { config, signer, publishBlock } = this.#parts
    const field = deviationIn(body.envelope, parent, attributesOf(config, parent, body.slot))
    if (field) throw new EngineError(`the execution client built a payload with the wrong ${field}`)
    const block = await signer.signBlock({ ...body, parentRoot: parent.point.root })
    if (block) await publishBlock(block)
    return block
  }

  async #attest(attestation: Attestation): Promise<Vote | undefined> {
    const vote = await this.#parts.signer.signVote(attestation)
    if (vote) this.#parts.publishVote(vote)
    return vote
  }
}
