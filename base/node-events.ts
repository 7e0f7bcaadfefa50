import type { Hex } from './hex.ts'

export type VoteKind = 'proposal' | 'prepare' | 'commit' | 'round-change'

/** What RPC cannot show. A node reports raw facts and never a verdict on itself. */
export type NodeEvent =
  /** The head that the node found on its disk, before it has heard from any peer. */
  | { type: 'recovered'; number: number; hash: Hex }
  /** This block is the head from now on, and is on disk for good. */
  | { type: 'head'; number: number; hash: Hex }
  /** The node entered this round. */
  | { type: 'round'; height: number; round: number }
  /** A message signed with this node's key left for its peers, for the first time since the node started. */
  | {
      type: 'vote'
      kind: VoteKind
      author: Hex
      height: number
      round: number
      /** The block voted for; for a round change the prepared block, or null. */
      digest: Hex | null
      preparedRound?: number
    }
  | { type: 'pool-added'; hash: Hex }
  /** `size` is how much the pool held, or would have, against `limit`, in the unit of the limit that was reached. */
  | { type: 'pool-evicted'; hash: Hex; size: number; limit: number }

/** The result of `debug_qbftStatus`. */
export interface QbftStatus {
  /** The height being decided: the head's plus one. */
  height: number
  round: number
  /** Of this height, ascending. */
  validators: Hex[]
  /** Of this round. */
  proposer: Hex
  hasProposal: boolean
  /** The authors heard from in this round, this node included. Round changes to later rounds count too. */
  prepares: Hex[]
  commits: Hex[]
  roundChanges: Hex[]
}

export type LogLevel = 'debug' | 'info' | 'warn' | 'error'
export type LogFields = Record<string, string | number | boolean | undefined>
