import type { Hex } from '../../base/hex.ts'
import type { RpcBlock, RpcLog, RpcReceipt } from './rpc-objects.ts'

// What `check --rpc` records of a network that it does not control.

export interface RemoteLog extends RpcLog {
  blockHash: Hex
  transactionHash: Hex
}

export type RemoteFact =
  /** One block as one endpoint serves it. A part that is absent is not offered, pruned, or named under `refusals`. */
  | {
      type: 'copy'
      node: string
      /** The one that was asked for. */
      number: number
      block: RpcBlock
      /** The header that the endpoint gave for the block before. */
      parent?: Omit<RpcBlock, 'transactions'>
      receipts?: RpcReceipt[]
      /** From `eth_getLogs`, by the block's number and by its hash. */
      logs?: { byRange?: RemoteLog[]; byHash?: RemoteLog[] }
      /** Where it says that the block's last transaction is. */
      place?: { blockHash: Hex | null; transactionIndex: Hex | null } | null
      /** Of the block's fee recipient. */
      account?: { proof: Hex[]; balance: Hex }
      witness?: unknown
      /** Its answers to `qbft_getValidatorsByBlockHash`, for the block and, in contract mode, for its parent. */
      validators?: { own?: Hex[]; ofParent?: Hex[] }
      refusals: { method: string; reason: string }[]
    }
  /** An endpoint's block at the height of one whose head is below the range. */
  | { type: 'claim'; node: string; number: number; hash: Hex }
  /** An endpoint did not serve these blocks, both ends included. */
  | { type: 'unserved'; node: string; from: number; to: number; isPruned: boolean; reason: string }
  /** A look at an endpoint's head and finalized block. */
  | {
      type: 'tip'
      node: string
      head: { number: number; hash: Hex }
      finalized?: { number: number; hash: Hex }
      isFinalizedCanonical?: boolean
    }
  | { type: 'silent'; node: string; reason: string }
