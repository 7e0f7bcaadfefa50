import type { Hex } from './hex.ts'

// The Engine API's JSON, as those who call it see it. Quantities are hex strings.

export interface EngineWithdrawal {
  index: Hex
  validatorIndex: Hex
  address: Hex
  amount: Hex
}

export interface ExecutionPayload {
  parentHash: Hex
  feeRecipient: Hex
  stateRoot: Hex
  receiptsRoot: Hex
  logsBloom: Hex
  prevRandao: Hex
  blockNumber: Hex
  gasLimit: Hex
  gasUsed: Hex
  timestamp: Hex
  extraData: Hex
  baseFeePerGas: Hex
  blockHash: Hex
  transactions: Hex[]
  withdrawals?: EngineWithdrawal[]
  blobGasUsed?: Hex
  excessBlobGas?: Hex
  blockAccessList?: Hex
  slotNumber?: Hex
}

/** A payload with the other parameters of `engine_newPayload`, where its fork has them. */
export interface Envelope {
  payload: ExecutionPayload
  blobHashes?: Hex[]
  parentBeaconBlockRoot?: Hex
  requests?: Hex[]
}

/** Has the fields of every fork. Those that a fork lacks are not sent. */
export interface PayloadAttributes {
  timestamp: Hex
  prevRandao: Hex
  suggestedFeeRecipient: Hex
  withdrawals: EngineWithdrawal[]
  parentBeaconBlockRoot: Hex
  slotNumber: Hex
}

export interface ForkChoiceState {
  headBlockHash: Hex
  safeBlockHash: Hex
  finalizedBlockHash: Hex
}

export interface PayloadStatus {
  status: 'VALID' | 'INVALID' | 'SYNCING' | 'ACCEPTED'
  latestValidHash: Hex | null
  validationError: string | null
}

/** One JSON-RPC call to an execution client's authenticated port. */
export type EngineCall = (method: string, params: readonly unknown[]) => Promise<unknown>
