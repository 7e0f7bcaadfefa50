import type { Hex } from './hex.ts'

export type VoteKind = 'proposal' | 'prepare' | 'commit' | 'round-change'

/** What RPC cannot show. A node reports raw facts and never a verdict on itself. */
export type NodeEvent =
  /** The head that the node found on its disk, before it has heard from any peer. */
  | { type: 'recovered'; number: number; hash: Hex }
  /** This block is the head from now on, and is on disk for good. */
  | { type: 'head'; number: number; hash: Hex }
  /** A fork choice is about to be written. After a crash, this block can be the head without having been announced. */
  | { type: 'head-chosen'; hash: Hex }
  /** State that is in memory is about to be moved to disk. */
  | { type: 'persisting' }
  /** It cannot sync: its peers have all pruned this block, and offer none before `earliest`. */
  | { type: 'starved'; number: number; earliest: number }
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
      /** Of a proposal: its block's hash, which unlike the digest is the same in every round. */
      hash?: Hex
    }
  /** A validator that was told to misbehave has sent a peer something else than this message, or nothing. */
  | { type: 'misdeed'; kind: VoteKind; height: number }
  | { type: 'pool-added'; hash: Hex }
  /** `size` is how much the pool held, or would have, against `limit`, in the unit of the limit that was reached. */
  | { type: 'pool-evicted'; hash: Hex; size: number; limit: number }
  /** A filter or a subscription was ended, because more than `limit` messages would have waited for it. */
  | { type: 'listener-lagged'; kind: 'filter' | 'subscription'; limit: number }
  | CacheEvent

/** Caches, leases and prewarm tasks are each numbered from 1 in every life of a node. */
export type CacheEvent =
  /** A payload asked for the cache `wanted`, and got `cache`. It and its `tasks` use that from now on. */
  | {
      type: 'cache-leased'
      lease: number
      cache: number
      wanted: number
      tasks: number[]
      number: number
      hash: Hex
      parentHash: Hex
    }
  /** What a task wrote in one turn. */
  | { type: 'cache-write'; lease: number; task: number; entries: number }
  | { type: 'cache-task-ended'; lease: number; task: number }
  /** The payload's own reads, and its writes: one for each miss, and the `changed` entries of its result. */
  | { type: 'cache-payload-ended'; lease: number; hits: number; misses: number; changed: number }
  /** The cache can be lent again. */
  | { type: 'cache-released'; lease: number }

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
