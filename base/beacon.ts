import { fromHex, type Hex, toWord } from './hex.ts'
import { keccak } from './keccak.ts'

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
  /** Ascending. One that leaves is listed until the block that ended its term is finalized, and it can be stopped. */
  validators: Hex[]
  /** Of the first slot that has no block yet, and is not over. */
  proposer: Hex
  /** The validators that this node has had an attestation of in this epoch or the one before. */
  attesters: Hex[]
}

/** A point with the root that beacon nodes know the block by. */
export interface RootedPoint extends BeaconPoint {
  root: Hex
}

/** Enough to find a beacon block, also a finalized one. */
export type BlockRef = Pick<RootedPoint, 'number' | 'root'>

/** The result of `beacon_view`. */
export interface BeaconView {
  /** What the execution client is told. A hold keeps it in place. */
  head: RootedPoint
  /** Whether `head` descends from `justified`, which under a hold it may no longer do. */
  isHeadViable: boolean
  justified: RootedPoint & { epoch: number }
  /** The blocks that decide its fork choice. */
  tips: RootedPoint[]
  /** As in `BeaconStatus`. */
  validators: Hex[]
  /** Those who take turns to propose on `head`. */
  proposers: Hex[]
}

/** The result of `beacon_describeBlock`. */
export interface BeaconBlockFacts extends RootedPoint {
  parentRoot: Hex
  /** Those who take turns to propose its child. */
  proposers: Hex[]
  transactions: Hex[]
}

/** The result of `beacon_importBlocks`. */
export interface ImportOutcome {
  hasTip: boolean
  /** To pass to `beacon_getBlocks`, for the blocks that come next. */
  known: BlockRef[]
  /** Why its execution client calls one of the blocks invalid. */
  objection?: string
}

/** Slot 0 has no block of its own, and lasts from any earlier time. */
export function slotAt({ genesisTimeMs, slotMs }: BeaconConfig, timeMs: number): number {
  return Math.max(0, Math.floor((timeMs - genesisTimeMs) / slotMs))
}

export function slotStartMs({ genesisTimeMs, slotMs }: BeaconConfig, slot: number): number {
  return genesisTimeMs + slot * slotMs
}

export function epochOf({ slotsPerEpoch }: BeaconConfig, slot: number): number {
  return Math.floor(slot / slotsPerEpoch)
}

/** Each has one turn in a round of n slots. Rounds start anywhere, so that nobody always opens the epoch. */
export function proposerOf(validators: readonly Hex[], slot: number): Hex {
  const round = Math.floor(slot / validators.length)
  const [offset = 0] = keccak(fromHex(toWord(round)))
  const proposer = validators[(slot + offset) % validators.length]
  if (!proposer) throw new RangeError('there is no validator')
  return proposer
}
