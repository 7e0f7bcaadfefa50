import { type BeaconConfig, epochOf } from '../../../../base/beacon.ts'
import type { Boundary, State, Vote } from './types.ts'

/** Votes for an older checkpoint than these can no longer be counted. */
const BOUNDARIES_KEPT = 4

type Finality = Pick<State, 'justified' | 'finalized'>

/** Two thirds of the validators, voting for one checkpoint of this chain. */
interface Supermajority {
  epoch: number
  target: Boundary
  votes: Vote[]
}

/** Those of a child of `parent` in this slot. Any number of empty epochs is one boundary. */
export function boundariesAt(config: BeaconConfig, parent: State, slot: number): Boundary[] {
  const { point, validators, boundaries } = parent
  const fromEpoch = epochOf(config, point.slot) + 1
  if (epochOf(config, slot) < fromEpoch) return boundaries
  return [...boundaries, { fromEpoch, point, validators }].slice(-BOUNDARIES_KEPT)
}

export function checkpointOf(boundaries: readonly Boundary[], epoch: number): Boundary | undefined {
  return boundaries.findLast(({ fromEpoch }) => fromEpoch <= epoch)
}

/** Those of these votes that would justify something new in a child of `parent` in this slot. */
export function votesToInclude(config: BeaconConfig, parent: State, slot: number, votes: readonly Vote[]): Vote[] {
  return supermajorities(config, parent, slot, votes).flatMap((each) => each.votes)
}

/**
 * A supermajority justifies its target. If two thirds also name the checkpoint just before it as their source, that
 * one is finalized. A source needs no proof on this chain: an honest validator names only one that it saw justified.
 */
export function account(config: BeaconConfig, parent: State, slot: number, votes: readonly Vote[]): Finality {
  let { justified, finalized } = parent
  for (const { epoch, target, votes: cast } of supermajorities(config, parent, slot, votes)) {
    justified = { ...target.point, epoch }
    const before = checkpointOf(boundariesAt(config, parent, slot), epoch - 1)?.point
    const adjacent = cast.filter(({ message: { link } }) => {
      return link?.source.epoch === epoch - 1 && link.source.root === before?.root
    })
    if (before && isTwoThirds(adjacent, target)) finalized = before
  }
  return { justified, finalized }
}

/** Oldest first, and only of epochs that are over. */
function supermajorities(config: BeaconConfig, parent: State, slot: number, votes: readonly Vote[]): Supermajority[] {
  const boundaries = boundariesAt(config, parent, slot)
  const byEpoch = new Map<number, Supermajority>()
  for (const vote of votes) {
    const { epoch, root } = vote.message.link?.target ?? {}
    if (epoch === undefined || epoch <= parent.justified.epoch || epoch >= epochOf(config, slot)) continue
    const target = checkpointOf(boundaries, epoch)
    if (!target || target.point.root !== root || !target.validators.includes(vote.signer)) continue
    const tally = byEpoch.get(epoch) ?? { epoch, target, votes: [] }
    if (!tally.votes.some(({ signer }) => signer === vote.signer)) tally.votes.push(vote)
    byEpoch.set(epoch, tally)
  }
  return [...byEpoch.values()].filter((each) => isTwoThirds(each.votes, each.target)).sort((a, b) => a.epoch - b.epoch)
}

function isTwoThirds(votes: readonly Vote[], { validators }: Boundary): boolean {
  return 3 * votes.length >= 2 * validators.length
}
