import type { Hex } from '../../base/hex.ts'
import type { RpcFault } from '../../nodes/lab/rpc-fault.ts'

export interface Refusal {
  code: number
  message: string
}

/** Those of the state, and then those of a block's body and receipts. */
export const STATE_SUBJECTS = ['balance', 'nonce', 'storage'] as const
export type PastSubject =
  | (typeof STATE_SUBJECTS)[number]
  | 'header'
  | 'block'
  | 'block by hash'
  | 'receipts'
  | 'logs'
  | 'transaction'
  | 'receipt'

/** A question about a finalized block. `address` and `slot` are of the account that is asked about. */
export interface PastQuestion {
  subject: PastSubject
  number: number
  hash: Hex
  address?: Hex
  slot?: Hex
}

/** `gist` is the answer cut down to one line, and null for null. */
export type PastAnswer = PastQuestion & ({ gist: string | null } | { refusal: Refusal })

export function gistOfBlock({ hash, transactions }: { hash: Hex; transactions: unknown[] }): string {
  return `${hash} with ${transactions.length} transactions`
}

export function gistOfReceipts(receipts: readonly { cumulativeGasUsed: Hex | bigint }[]): string {
  return `${receipts.length} receipts for ${BigInt(receipts.at(-1)?.cumulativeGasUsed ?? 0)} gas`
}

/** What a public node made of a call. `shows` is the part of a result that matters, if there is one. */
export type ExposureAnswer = { method: string } & ({ shows: string[] } | { refusal: Refusal })

export interface Knock {
  /** Reads on from "a call with". */
  token: string
  isValid: boolean
  isServed: boolean
}

export type OperationFact =
  | { type: 'rpc-fault'; node: string; fault: RpcFault | null }
  /** `head` and `finalized` are from before the first question, and `headAfter` from after the last. */
  | {
      type: 'past'
      node: string
      head: number
      finalized: number
      headAfter: number
      answers: PastAnswer[]
      /** The last reading, for which pruning was given its time, has the records of each table on its disk. */
      records?: Record<string, number>
    }
  /** Every running node had pruned this block before the harness could read it. */
  | { type: 'missed'; number: number }
  | { type: 'exposure'; node: string; answers: ExposureAnswer[] }
  /** A public node was asked for a transaction that it had just taken. */
  | { type: 'pending-lookup'; node: string; hash: Hex; isShownAsPending: boolean }
  | { type: 'engine-port'; node: string; knocks: Knock[] }
  /** An audit got no answer, and broke off there. */
  | { type: 'unaudited'; node: string; reason: string }
  /** One of a `reads` load. `behind` is how many blocks its answer was under the highest known when it set out. */
  | { type: 'read'; via: string; method: string; durationMs: number; failure?: string; behind?: number }
