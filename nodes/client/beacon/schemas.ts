import { z } from 'zod'
import type { Envelope } from '../../../base/engine-api.ts'
import type { Hex } from '../../../base/hex.ts'
import type { Attestation, Block, Signed } from './core/types.ts'

// Blocks and attestations are JSON. Parsing puts their keys in the order given here, which is the order that is signed.

export const VALIDATORS_MAX = 1024

/** Far beyond any clock, and low enough for sums to stay exact. */
export const whole = z
  .int()
  .min(0)
  .max(2 ** 48)

const matching = (pattern: RegExp) => z.custom<Hex>((value) => typeof value === 'string' && pattern.test(value))
const sized = (byteCount: number) => matching(new RegExp(`^0x[0-9a-f]{${2 * byteCount}}$`))
const quantity = matching(/^0x(0|[1-9a-f][0-9a-f]{0,63})$/)
const data = matching(/^0x[0-9a-f]*$/).refine((value) => value.length % 2 === 0)
export const hash = sized(32)
export const address = sized(20)

/** Some clients give null for a field that the fork lacks. */
const ofLaterFork = <Value>(schema: z.ZodType<Value>) => schema.nullish().transform((value) => value ?? undefined)

export const envelope: z.ZodType<Envelope> = z.object({
  payload: z.object({
    parentHash: hash,
    feeRecipient: address,
    stateRoot: hash,
    receiptsRoot: hash,
    logsBloom: sized(256),
    prevRandao: hash,
    blockNumber: quantity,
    gasLimit: quantity,
    gasUsed: quantity,
    timestamp: quantity,
    extraData: data,
    baseFeePerGas: quantity,
    blockHash: hash,
    transactions: z.array(data),
    withdrawals: z.array(z.object({ index: quantity, validatorIndex: quantity, address, amount: quantity })),
    blobGasUsed: ofLaterFork(quantity),
    excessBlobGas: ofLaterFork(quantity),
    blockAccessList: ofLaterFork(data),
    slotNumber: ofLaterFork(quantity),
  }),
  blobHashes: z.array(hash).optional(),
  parentBeaconBlockRoot: hash.optional(),
  requests: z.array(data).optional(),
})

const signature = sized(65)
const checkpoint = z.object({ epoch: whole, root: hash })

export const attestation: z.ZodType<Attestation> = z.object({
  slot: whole,
  head: hash,
  link: z.object({ source: checkpoint, target: checkpoint }).optional(),
})

export const signedAttestations: z.ZodType<Signed<Attestation>[]> = z
  .array(z.object({ message: attestation, signature }))
  .max(4 * VALIDATORS_MAX)

export const block: z.ZodType<Block> = z.object({
  slot: whole,
  parentRoot: hash,
  attestations: signedAttestations,
  change: z.object({ address, add: z.boolean() }).optional(),
  envelope,
})

export const BATCH_BLOCKS_MAX = 64

export const signedBlock: z.ZodType<Signed<Block>> = z.object({ message: block, signature })
export const signedBlocks = z.array(signedBlock).max(BATCH_BLOCKS_MAX)

export const blockRefs = z.array(z.object({ number: whole, root: hash })).max(VALIDATORS_MAX + 2)

const encoder = new TextEncoder()
const decoder = new TextDecoder()

export const encodeJson = (value: unknown): Uint8Array => encoder.encode(JSON.stringify(value))
export const decodeJson = (bytes: Uint8Array): unknown => JSON.parse(decoder.decode(bytes))
