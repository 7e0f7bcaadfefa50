import { z } from 'zod'
import { toHex } from '../../../base/hex.ts'
import type { CallRequest } from '../chain/types.ts'
import { address, bytes, hash, quantity, quantity64 } from './params.ts'

/** A field that may be left out or null. */
const optional = <Schema extends z.ZodType>(schema: Schema) =>
  schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional()

const accessListEntry = z.strictObject({ address, storageKeys: z.array(hash) })
const authorization = z.strictObject({
  chainId: quantity,
  address,
  nonce: quantity64,
  yParity: quantity64,
  r: quantity,
  s: quantity,
})

/**
 * The transaction object of `eth_call` and `eth_estimateGas`. Wallets send it as they will sign it, so `type`,
 * `nonce` and a blob sidecar pass, although execution reads none of them.
 */
export const callObject = z
  .strictObject({
    type: optional(z.string().regex(/^0x0?[0-4]$/, 'expected a transaction type from 0x0 to 0x4')),
    chainId: optional(quantity),
    nonce: optional(quantity64),
    from: optional(address),
    to: optional(address),
    gas: optional(quantity64),
    value: optional(quantity),
    input: optional(bytes),
    data: optional(bytes),
    gasPrice: optional(quantity),
    maxFeePerGas: optional(quantity),
    maxPriorityFeePerGas: optional(quantity),
    maxFeePerBlobGas: optional(quantity),
    accessList: optional(z.array(accessListEntry)),
    authorizationList: optional(z.array(authorization)),
    blobVersionedHashes: optional(z.array(hash)),
    blobs: optional(z.array(bytes)),
    commitments: optional(z.array(bytes)),
    proofs: optional(z.array(bytes)),
  })
  .refine(
    ({ input, data }) => !input || !data || toHex(input) === toHex(data),
    'expected input and data to be equal, or only one of them',
  )
  .refine(
    (call) => call.gasPrice === undefined || (call.maxFeePerGas ?? call.maxPriorityFeePerGas) === undefined,
    'expected either gasPrice or maxFeePerGas and maxPriorityFeePerGas, not both',
  )
  .refine(
    ({ blobs, blobVersionedHashes }) => !blobs?.length || blobs.length === blobVersionedHashes?.length,
    'expected one of blobVersionedHashes for each of blobs',
  )
  .transform((call): CallRequest & { chainId?: bigint } => ({
    chainId: call.chainId,
    from: call.from,
    to: call.to,
    data: call.input ?? call.data,
    value: call.value,
    gas: call.gas,
    maxFeePerGas: call.gasPrice ?? call.maxFeePerGas,
    maxPriorityFeePerGas: call.gasPrice ?? call.maxPriorityFeePerGas,
    maxFeePerBlobGas: call.maxFeePerBlobGas,
    accessList: call.accessList,
    authorizations: call.authorizationList,
    blobHashes: call.blobVersionedHashes,
  }))
