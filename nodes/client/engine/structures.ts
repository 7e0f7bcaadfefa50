import { z } from 'zod'
import { toHex } from '../../../base/hex.ts'
import type { Withdrawal } from '../chain/types.ts'
import { address, bytes, hash, quantity, quantity64 } from '../rpc/params.ts'

/** Has exactly these fields. Some callers write null for those of a later fork, so null counts as left out. */
function structure<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.preprocess(withoutNulls, z.strictObject(shape))
}

function withoutNulls(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  return Object.fromEntries(Object.entries(value).filter(([, field]) => field !== null))
}

export const hexOfLength = (byteLength: number) =>
  bytes.refine(({ length }) => length === byteLength, `expected ${byteLength} bytes`).transform(toHex)

export const hashList = z.array(hash)

const withdrawals = z.array(
  structure({ index: quantity64, validatorIndex: quantity64, address, amount: quantity64 }).transform(
    ({ amount, ...rest }): Withdrawal => ({ ...rest, amountGwei: amount }),
  ),
)

const PARIS_PAYLOAD = {
  parentHash: hash,
  feeRecipient: address,
  stateRoot: hash,
  receiptsRoot: hash,
  logsBloom: hexOfLength(256),
  prevRandao: hash,
  blockNumber: quantity64,
  gasLimit: quantity64,
  gasUsed: quantity64,
  timestamp: quantity64,
  // Its length is a rule on the block, so breaking it is a verdict and no error.
  extraData: bytes.transform(toHex),
  baseFeePerGas: quantity,
  blockHash: hash,
  transactions: z.array(bytes),
}
const CANCUN_PAYLOAD = { ...PARIS_PAYLOAD, withdrawals, blobGasUsed: quantity64, excessBlobGas: quantity64 }

export const payloadV1 = structure(PARIS_PAYLOAD)
export const payloadV1OrV2 = structure({ ...PARIS_PAYLOAD, withdrawals: withdrawals.optional() })
export const payloadV3 = structure(CANCUN_PAYLOAD)
export const payloadV4 = structure({ ...CANCUN_PAYLOAD, blockAccessList: bytes, slotNumber: quantity64 })

export type Payload = z.output<typeof payloadV1> & Partial<z.output<typeof payloadV4>>

/** EIP-7685. */
export const requestList = z
  .array(bytes.refine(({ length }) => length > 1, 'expected a type byte and then data'))
  .refine((list) => list.every(([type = 0], at) => type > (list[at - 1]?.[0] ?? -1)), 'expected rising type bytes')

export const forkChoiceState = structure({ headBlockHash: hash, safeBlockHash: hash, finalizedBlockHash: hash })

const PARIS_ATTRIBUTES = { timestamp: quantity64, prevRandao: hash, suggestedFeeRecipient: address }
const CANCUN_ATTRIBUTES = { ...PARIS_ATTRIBUTES, withdrawals, parentBeaconBlockRoot: hash }

export const attributesV1 = structure(PARIS_ATTRIBUTES)
export const attributesV2 = structure({ ...PARIS_ATTRIBUTES, withdrawals })
export const attributesV3 = structure(CANCUN_ATTRIBUTES)
export const attributesV4 = structure({ ...CANCUN_ATTRIBUTES, slotNumber: quantity64, targetGasLimit: quantity64 })
export const attributesOfAnyFork = structure({
  ...PARIS_ATTRIBUTES,
  withdrawals,
  parentBeaconBlockRoot: hash.optional(),
  slotNumber: quantity64.optional(),
  targetGasLimit: quantity64.optional(),
})

export type Attributes = z.output<typeof attributesV1> & Partial<z.output<typeof attributesV4>>
