import type { RootedPoint } from '../../../../base/beacon.ts'
import type { Envelope } from '../../../../base/engine-api.ts'
import type { Hex } from '../../../../base/hex.ts'

/** The last block of a chain before an epoch begins. */
interface Checkpoint {
  epoch: number
  root: Hex
}

/** A Casper FFG vote: from a justified checkpoint, for a later one. */
interface Link {
  source: Checkpoint
  target: Checkpoint
}

export interface Attestation {
  slot: number
  head: Hex
  link?: Link
}

export interface ValidatorChange {
  address: Hex
  add: boolean
}

export interface Block {
  slot: number
  parentRoot: Hex
  attestations: Signed<Attestation>[]
  change?: ValidatorChange
  envelope: Envelope
}

/** As it is sent and stored. */
export interface Signed<Message> {
  message: Message
  signature: Hex
}

/** With what its signature tells. */
export interface Verified<Message> extends Signed<Message> {
  root: Hex
  signer: Hex
}

export type Vote = Verified<Attestation>

export interface VerifiedBlock extends Verified<Block> {
  /** Its attestations. */
  votes: Vote[]
}

/** A block that is the checkpoint of `fromEpoch`, and of the epochs that follow without a block. */
export interface Boundary {
  fromEpoch: number
  point: RootedPoint
  /** Those whose votes can justify it. */
  validators: Hex[]
}

/** Where a chain stands after a block. It is plain JSON, and never changed. */
export interface State {
  point: RootedPoint
  parentRoot: Hex
  proposer: Hex
  /** Of its execution block. */
  timestamp: number
  nextWithdrawalIndex: number
  /** Ascending. */
  validators: Hex[]
  /** Carried by the block of this number, and not yet in force. */
  pending?: ValidatorChange & { number: number }
  /** The last few, oldest first. */
  boundaries: Boundary[]
  justified: RootedPoint & { epoch: number }
  finalized: RootedPoint
}

/** A message that no honest node sends. */
export class ProtocolError extends Error {
  override name = 'ProtocolError'
}
