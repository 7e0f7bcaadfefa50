import type { Fork, Genesis } from '../../../base/genesis.ts'
import type { Hex } from '../../../base/hex.ts'
import type { Retention } from '../../../base/retention.ts'
import type { Execution, RunOptions } from '../execution/block-run.ts'
import type { Cancel } from '../host/host.ts'
import type { Usage } from '../host/usage.ts'
import type { StateView } from '../state/types.ts'

/** The optional fields are encoded in this order, up to the first that is absent. */
export interface Header {
  parentHash: Hex
  ommersHash: Hex
  coinbase: Hex
  stateRoot: Hex
  transactionsRoot: Hex
  receiptsRoot: Hex
  logsBloom: Hex
  difficulty: bigint
  number: number
  gasLimit: bigint
  gasUsed: bigint
  timestamp: bigint
  extraData: Hex
  mixHash: Hex
  nonce: Hex
  baseFee?: bigint
  withdrawalsRoot?: Hex
  blobGasUsed?: bigint
  excessBlobGas?: bigint
  parentBeaconBlockRoot?: Hex
  requestsHash?: Hex
  blockAccessListHash?: Hex
  slotNumber?: bigint
}

export interface AccessListEntry {
  address: Hex
  storageKeys: Hex[]
}

export interface Authorization {
  chainId: bigint
  address: Hex
  nonce: bigint
  yParity: bigint
  r: bigint
  s: bigint
}

/** A signed transaction of any type. What its type lacks is empty or zero. */
export interface Transaction {
  hash: Hex
  /** The canonical encoding: with its type byte, without a blob sidecar. */
  raw: Uint8Array
  type: 0 | 1 | 2 | 3 | 4
  /** Undefined for a legacy transaction from before EIP-155. */
  chainId?: bigint
  nonce: bigint
  gasLimit: bigint
  /** Both are the gas price in types 0 and 1. */
  maxFeePerGas: bigint
  maxPriorityFeePerGas: bigint
  to?: Hex
  value: bigint
  data: Uint8Array
  accessList: AccessListEntry[]
  maxFeePerBlobGas: bigint
  blobHashes: Hex[]
  authorizations: Authorization[]
  /** As encoded: the y parity in a typed transaction. */
  v: bigint
  r: bigint
  s: bigint
}

export interface Withdrawal {
  index: bigint
  validatorIndex: bigint
  address: Hex
  amountGwei: bigint
}

export interface Body {
  transactions: Transaction[]
  ommers: Header[]
  withdrawals?: Withdrawal[]
}

/** A block's hash depends on the consensus rules, so a block does not carry it: see `Chain.hashOf`. */
export interface Block extends Body {
  header: Header
}

export interface HashedBlock extends Block {
  hash: Hex
}

export interface Log {
  address: Hex
  topics: Hex[]
  data: Hex
}

export interface Receipt {
  type: Transaction['type']
  /** Before Byzantium, the state root after the transaction. */
  outcome: 0 | 1 | Hex
  cumulativeGasUsed: bigint
  logs: Log[]
}

export interface BlockPosition {
  number: number
  timestamp: bigint
}

/** The execution rules that a genesis file sets. */
export interface ChainSpec {
  readonly genesis: Genesis
  readonly chainId: bigint
  forkAt(position: BlockPosition): Fork
  /** Whether `fork`, or a later one, is in force. */
  isActive(fork: Fork, position: BlockPosition): boolean
  /** Of the child of `parent` that has this timestamp. Undefined before London. */
  nextBaseFee(parent: Header, timestamp: bigint): bigint | undefined
  /** Undefined before Cancun. */
  nextExcessBlobGas(parent: Header, timestamp: bigint): bigint | undefined
  blobBaseFee(position: BlockPosition, excessBlobGas: bigint): bigint
  /** Zero before Cancun. */
  maxBlobsPerBlock(position: BlockPosition): number
}

/** A proposal has no seals yet, and is otherwise held to the same rules. */
export type Sealing = 'proposed' | 'sealed'

/** What differs from one kind of consensus to another. */
export interface ConsensusRules {
  /** A block that is imported is never left again, so the head is always safe and finalized. */
  readonly isFinalAtOnce: boolean
  hashOf(header: Header): Hex
  /** The rules on timestamp, difficulty, mixHash, coinbase and extraData. Throws `InvalidBlockError` or `FutureBlockError`. */
  checkHeader(header: Header, context: { parent: Header; chain: ChainReader; sealing: Sealing }): Promise<void>
  /** For a body whose roots have passed. Throws `InvalidBlockError`. */
  checkOmmers?(block: Block, chain: ChainReader): void
  feeRecipient(header: Header): Hex
  /** Paid after the transactions. */
  rewards(block: Block): { address: Hex; amount: bigint }[]
  /** Replaces the fork's own limit on one transaction's gas; zero is no limit. */
  transactionGasLimit(number: number): bigint | undefined
}

/** What the consensus side chooses of a new block. */
export interface BlockAttributes {
  timestamp: bigint
  coinbase: Hex
  extraData: Hex
  difficulty: bigint
  mixHash: Hex
  /** Empty and zero where the fork needs them and they are not given. */
  withdrawals?: Withdrawal[]
  parentBeaconBlockRoot?: Hex
  slotNumber?: bigint
  /** The gas limit moves towards it as fast as it may. By default it stays. */
  targetGasLimit?: bigint
}

export interface BuiltBlock extends HashedBlock {
  execution: Execution
}

/** Undefined leaves `safe` or `finalized` where it is. */
export interface ForkChoice {
  head: Hex
  safe?: Hex
  finalized?: Hex
}

/** Offers transactions best first, each sender's in nonce order. */
export interface TransactionSource {
  next(): Transaction | undefined
  /** The last one offered did not fit, so its sender's later ones cannot either. */
  skipSender(): void
}

export interface CallRequest {
  from?: Hex
  to?: Hex
  data?: Uint8Array
  value?: bigint
  gas?: bigint
  /** Without fees the call pays nothing for its gas, and BASEFEE reads zero. */
  maxFeePerGas?: bigint
  maxPriorityFeePerGas?: bigint
  accessList?: AccessListEntry[]
  authorizations?: Authorization[]
  blobHashes?: Hex[]
  maxFeePerBlobGas?: bigint
}

export interface CallResult {
  /** `invalid` could not be included at all: too little gas or balance, or a fee under the base fee. */
  status: 'success' | 'reverted' | 'halted' | 'invalid'
  output: Uint8Array
  /** After refunds, as a receipt would have it. */
  gasUsed: bigint
  /** Why it halted or is invalid. */
  reason?: string
}

export interface HeadChange {
  /** The blocks that left the canonical chain, and those that joined it, oldest first. Either can be empty. */
  removed: HashedBlock[]
  added: HashedBlock[]
}

/** The numbers of the oldest blocks that still have their body and receipts, and their state. */
export interface Oldest {
  block: number
  state: number
}

/** Shows a block only once it is on disk for good. */
export interface ChainReader {
  readonly spec: ChainSpec
  readonly genesisHash: Hex
  readonly retention?: Retention
  /** Of a block that is pruned only the header is found, and where its transactions were. */
  oldest(): Oldest
  hashOf(header: Header): Hex
  head(): HashedBlock
  /** Undefined until a fork choice has named one. Both are canonical, and outlast a restart. Safe is never the older. */
  safe(): HashedBlock | undefined
  finalized(): HashedBlock | undefined
  /** The canonical block's; undefined above the head. */
  hashAt(number: number): Hex | undefined
  header(hash: Hex): Header | undefined
  block(hash: Hex): HashedBlock | undefined
  receipts(blockHash: Hex): Receipt[] | undefined
  /** The block's EIP-7928 list as RLP, on any fork. */
  accessList(blockHash: Hex): Uint8Array | undefined
  /** What its witness is built from. Only for the blocks stored last: `replay` gives any other's. */
  footprint(blockHash: Hex): Execution['footprint'] | undefined
  totalDifficulty(hash: Hex): bigint | undefined
  /** Where the canonical chain includes a transaction. */
  locate(transactionHash: Hex): { blockHash: Hex; index: number } | undefined
  /** The state after any stored block, on any branch. */
  stateAt(blockHash: Hex): StateView | undefined
  changedAccounts(blockHash: Hex): Hex[] | undefined
  /** Runs a transaction on the state after a block, in that block's context, and keeps nothing of it. */
  call(request: CallRequest, blockHash: Hex): Promise<CallResult>
  /** Executes a stored block again, past any cache, and keeps nothing. Undefined for the genesis or an unknown block. */
  replay(blockHash: Hex, options?: RunOptions): Promise<Execution | undefined>
  /** Listeners run in the order added, right after `head()` has moved. */
  onHead(listener: (change: HeadChange) => void): Cancel
}

/**
 * `validate`, `import` and `insert` throw `InvalidBlockError` for a broken rule. Any other error (`FutureBlockError`,
 * `UnknownParentError`, `DiskError`) says nothing against the block, which can be offered again.
 */
export interface Chain extends ChainReader {
  /** On any stored block. */
  build(parentHash: Hex, attributes: BlockAttributes, transactions: TransactionSource): Promise<BuiltBlock>
  /** Every rule, execution included. Importing the same block afterwards does not execute it again. */
  validate(block: Block, sealing: Sealing): Promise<void>
  /** Validates a child of the head, stores it for good and makes it the head. A canonical block is left as it is. */
  import(block: Block): Promise<void>
  /** Validates a child of any stored block, and stores it. The head stays. Calls can overlap, and execute side by side. */
  insert(block: Block): Promise<void>
  /**
   * Makes a stored block the head, in one step and for good. Throws `ForkChoiceError`, with nothing changed, if it is
   * unknown, if `safe` or `finalized` is not on its chain, or if it leaves the finalized block. A `finalized` older than
   * the last is ignored. A `safe` that is not named anew, and that the head leaves, falls back to the common ancestor.
   */
  setForkChoice(choice: ForkChoice): Promise<void>
  /** What the chain holds in memory, against its limits. */
  usage(): Usage[]
  /** Persists the state, so that the next start has nothing to re-execute. */
  close(): Promise<void>
}
