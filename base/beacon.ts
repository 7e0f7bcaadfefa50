import type { Hex } from './hex.ts'

/** What every beacon node of a network must agree on, besides the execution genesis. */
export interface BeaconConfig {
  /** The Unix time of slot 0. */
  genesisTimeMs: number
  slotMs: number
  slotsPerEpoch: number
  /** At genesis. All have the same weight. */
  validators: Hex[]
}

/** A beacon block, by its slot and the execution block that it carries. */
export interface BeaconPoint {
  slot: number
  number: number
  hash: Hex
}

/** The result of `beacon_status`. */
export interface BeaconStatus {
  /** By this node's clock. */
  slot: number
  head: BeaconPoint
  justified: BeaconPoint
  finalized: BeaconPoint
  /** In force at the head, ascending. */
  validators: Hex[]
  /** Of the first slot that has no block yet, and is not over. */
  proposer: Hex
  /** The validators that this node has had an attestation of in this epoch or the one before. */
  attesters: Hex[]
}
