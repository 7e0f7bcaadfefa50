import type { Attestation } from './types.ts'

/** The highest that a validator has signed. Signing only above these rules out double and surround votes. */
export interface Watermarks {
  blockSlot: number
  voteSlot: number
  sourceEpoch: number
  targetEpoch: number
}

export const NOTHING_SIGNED: Watermarks = { blockSlot: 0, voteSlot: 0, sourceEpoch: 0, targetEpoch: 0 }

/** Undefined if it must not be signed. */
export function afterBlock(marks: Watermarks, slot: number): Watermarks | undefined {
  return slot > marks.blockSlot ? { ...marks, blockSlot: slot } : undefined
}

/** Undefined if it must not be signed. */
export function afterVote(marks: Watermarks, { slot, link }: Attestation): Watermarks | undefined {
  if (slot <= marks.voteSlot) return undefined
  if (!link) return { ...marks, voteSlot: slot }
  if (link.source.epoch < marks.sourceEpoch || link.target.epoch <= marks.targetEpoch) return undefined
  return { ...marks, voteSlot: slot, sourceEpoch: link.source.epoch, targetEpoch: link.target.epoch }
}
