import type { ExecutionPayload } from '../../../base/engine-api.ts'
import { type Hex, optionalQuantity, toHex, toQuantity } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { bodyRoots } from '../chain/block.ts'
import { DecodeError } from '../chain/errors.ts'
import { decodeTransaction } from '../chain/transaction.ts'
import type { Block, BlockAttributes, Body, HashedBlock, Header, Transaction } from '../chain/types.ts'
import { hashRequests } from '../execution/requests.ts'
import { withdrawalToJson } from '../rpc/json/block.ts'
import type { Attributes, Payload } from './structures.ts'

/** The parameters of `engine_newPayload`, as far as its version has them. */
export interface OfferedPayload {
  payload: Payload
  blobHashes?: Hex[]
  parentBeaconBlockRoot?: Hex
  requests?: Uint8Array[]
}

/** The block that the parameters stand for, whatever hash they claim. Throws `DecodeError`. */
export function blockOfPayload({ payload, parentBeaconBlockRoot, requests }: OfferedPayload): Block {
  const { parentHash, stateRoot, receiptsRoot, logsBloom, gasLimit, gasUsed, timestamp, extraData } = payload
  const { withdrawals, blobGasUsed, excessBlobGas, blockAccessList, slotNumber } = payload
  const body: Body = { transactions: decodeTransactions(payload.transactions), ommers: [], withdrawals }
  const header: Header = {
    ...{ parentHash, stateRoot, receiptsRoot, logsBloom, gasLimit, gasUsed, timestamp, extraData },
    ...bodyRoots(body),
    coinbase: payload.feeRecipient,
    difficulty: 0n,
    number: Number(payload.blockNumber),
    mixHash: payload.prevRandao,
    nonce: '0x0000000000000000',
    baseFee: payload.baseFeePerGas,
    ...(parentBeaconBlockRoot && { blobGasUsed, excessBlobGas, parentBeaconBlockRoot }),
    ...(requests && { requestsHash: hashRequests(requests) }),
    ...(blockAccessList && { blockAccessListHash: keccakHex(blockAccessList), slotNumber }),
  }
  return { header, ...body }
}

/** Throws `DecodeError`. */
export function decodeTransactions(encoded: Uint8Array[]): Transaction[] {
  return encoded.map((raw, index) => {
    try {
      return decodeTransaction(raw)
    } catch (cause) {
      throw cause instanceof DecodeError ? new DecodeError(`transaction ${index}: ${cause.message}`, { cause }) : cause
    }
  })
}

/** What its fork lacks is undefined, and so stays out of the JSON. */
export function payloadToJson(block: HashedBlock, accessList: Uint8Array): ExecutionPayload {
  const { header } = block
  return {
    parentHash: header.parentHash,
    feeRecipient: header.coinbase,
    stateRoot: header.stateRoot,
    receiptsRoot: header.receiptsRoot,
    logsBloom: header.logsBloom,
    prevRandao: header.mixHash,
    blockNumber: toQuantity(header.number),
    gasLimit: toQuantity(header.gasLimit),
    gasUsed: toQuantity(header.gasUsed),
    timestamp: toQuantity(header.timestamp),
    extraData: header.extraData,
    baseFeePerGas: toQuantity(header.baseFee ?? 0n),
    blockHash: block.hash,
    ...bodyToJson(block),
    blobGasUsed: optionalQuantity(header.blobGasUsed),
    excessBlobGas: optionalQuantity(header.excessBlobGas),
    blockAccessList: header.blockAccessListHash && toHex(accessList),
    slotNumber: optionalQuantity(header.slotNumber),
  }
}

export function bodyToJson({ transactions, withdrawals = [] }: Body) {
  return { transactions: transactions.map(({ raw }) => toHex(raw)), withdrawals: withdrawals.map(withdrawalToJson) }
}

export function blockAttributesOf(attributes: Attributes, extraData: Hex = '0x'): BlockAttributes {
  const { suggestedFeeRecipient: coinbase, prevRandao: mixHash, ...alike } = attributes
  return { ...alike, coinbase, mixHash, extraData, difficulty: 0n }
}
