import type { Hex } from '../../base/hex.ts'

// What standard JSON-RPC returns, kept as it came: quantities are hex strings.

export interface RpcHeader {
  hash: Hex
  parentHash: Hex
  sha3Uncles: Hex
  miner: Hex
  stateRoot: Hex
  transactionsRoot: Hex
  receiptsRoot: Hex
  logsBloom: Hex
  difficulty: Hex
  number: Hex
  gasLimit: Hex
  gasUsed: Hex
  timestamp: Hex
  extraData: Hex
  mixHash: Hex
  nonce: Hex
  baseFeePerGas?: Hex
  withdrawalsRoot?: Hex
  blobGasUsed?: Hex
  excessBlobGas?: Hex
  parentBeaconBlockRoot?: Hex
  requestsHash?: Hex
  blockAccessListHash?: Hex
  slotNumber?: Hex
}

export interface RpcTransaction {
  hash: Hex
  type: Hex
  from: Hex
  to: Hex | null
  nonce: Hex
  gas: Hex
  value: Hex
  input: Hex
  chainId?: Hex | null
  gasPrice?: Hex
  maxFeePerGas?: Hex
  maxPriorityFeePerGas?: Hex
  maxFeePerBlobGas?: Hex
  accessList?: { address: Hex; storageKeys: Hex[] }[]
  blobVersionedHashes?: Hex[]
  authorizationList?: { chainId: Hex; address: Hex; nonce: Hex; yParity: Hex; r: Hex; s: Hex }[]
  v?: Hex
  yParity?: Hex
  r: Hex
  s: Hex
}

interface RpcWithdrawal {
  index: Hex
  validatorIndex: Hex
  address: Hex
  amount: Hex
}

export interface RpcBlock extends RpcHeader {
  transactions: RpcTransaction[]
  uncles: Hex[]
  withdrawals?: RpcWithdrawal[]
}

export interface RpcLog {
  address: Hex
  topics: Hex[]
  data: Hex
  logIndex: Hex
}

export interface RpcReceipt {
  transactionHash: Hex
  blockHash: Hex
  blockNumber: Hex
  status?: Hex
  gasUsed: Hex
  cumulativeGasUsed: Hex
  effectiveGasPrice: Hex
  blobGasUsed?: Hex
  blobGasPrice?: Hex
  contractAddress: Hex | null
  logs: RpcLog[]
}
