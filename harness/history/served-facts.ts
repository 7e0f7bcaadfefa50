import type { Hex } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import type { BlockId } from './entries.ts'
import type { RpcLog } from './rpc-objects.ts'

export type ServedFact =
  /** One reading. Each question was asked twice, and one that got two different answers is left out. */
  | { type: 'served'; node: string; heads: Heads; exchanges: Exchange[]; isLast?: true }
  /** A new filter of all logs, which replaces the node's earlier one. `head` was read after it was made. */
  | { type: 'log-filter'; node: string; head: BlockId }
  /** One poll of that filter. With `heads`, the node had been at `heads.before` long enough to tell of it. */
  | { type: 'log-changes'; node: string; changes: LogRun[]; heads?: Heads; isLast?: true }
  /** The node refused a call without which there is no reading, or no subscriber. */
  | { type: 'served-refused'; node: string; method: string; reason: string }
  /** The writes in a node's answer to `eth_getBlockAccessList`. */
  | { type: 'access-list'; node: string; hash: Hex; writes: ListedWrites }

/** A node's head before and after some calls, and the blocks that a block filter told of meanwhile. */
export interface Heads {
  before: BlockId
  between: Hex[]
  after: BlockId
}

interface Questions {
  'block by number': [{ number: number }, ServedBlock | null]
  'block by hash': [{ block: BlockId }, ServedBlock | null]
  'receipts by number': [{ number: number }, ServedReceipts | null]
  /** Null for a pending transaction too. */
  transaction: [{ hash: Hex }, Place | null]
  receipt: [{ hash: Hex }, ServedReceipt | null]
  'logs by range': [{ from: number; to: number; address?: Hex }, LogRun[]]
  'logs by hash': [{ block: BlockId }, LogRun[]]
}

export type Subject = keyof Questions
export type Question<Of extends Subject = Subject> = { [Each in Of]: { subject: Each } & Questions[Each][0] }[Of]
export type Result<Of extends Subject> = Questions[Of][1]
export type Answered<Of extends Subject = Subject> = { [Each in Of]: Question<Each> & { result: Result<Each> } }[Of]
/** A refusal without a code is an answer of the wrong form. */
export type Refused = Question & { refusal: { code?: number; message: string } }
export type Exchange = Answered | Refused

export interface ServedBlock extends BlockId {
  parentHash: Hex
  transactionCount: number
}

export interface Place {
  block: BlockId
  index: number
}

export interface ServedReceipt extends Place {
  transactionHash: Hex
  gasUsed: number
  cumulativeGasUsed: number
  logs: LogRun[]
}

/** Numbering that has gone wrong shows at the end, so the last receipt is kept, and the last that has logs. */
export interface ServedReceipts {
  count: number
  kept: { position: number; receipt: ServedReceipt }[]
}

/** Logs that came one after another, and name the same block. */
export interface LogRun {
  block: BlockId
  isRemoved?: true
  logs: ServedLog[]
}

export type ServedLog = [logIndex: number, transactionIndex: number, digest: string]

/** By address. `index` is that of EIP-7928, a field that is a quantity is a slot, and code is given by its hash. */
export type ListedWrites = Record<Hex, ListedWrite[]>
export type ListedWrite = [index: number, field: 'balance' | 'nonce' | 'code' | Hex, value: Hex]

const DIGEST_DIGITS = 10

/** Stands for a log's content, which the history already has in the block's receipts. */
export function logDigest(transactionHash: Hex, { address, topics, data }: Omit<RpcLog, 'logIndex'>): string {
  const text = `${transactionHash} ${address} ${topics} ${data}`.toLowerCase()
  return keccakHex(Buffer.from(text, 'latin1')).slice(-DIGEST_DIGITS)
}
