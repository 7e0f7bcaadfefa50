import { z } from 'zod'
import { fromHex, type Hex, isHexData, lowerHex, toQuantity } from '../../../base/hex.ts'
import { type BlockId, type BlockNumberOrTag, TAGS } from './block-id.ts'
import { invalidParams } from './errors.ts'
import type { RpcMethod } from './types.ts'

type Parsed<Schemas extends readonly z.ZodType[]> = { -readonly [Index in keyof Schemas]: z.output<Schemas[Index]> }

/**
 * A method whose positional parameters are parsed, one schema each. `null` counts as a parameter left out.
 * Schemas are slow to build, `.optional()` included: keep them in module constants.
 */
export function method<const Schemas extends readonly z.ZodType[]>(
  schemas: Schemas,
  answer: (...params: Parsed<Schemas>) => unknown,
): RpcMethod {
  return (params) => {
    const surplus = params.findIndex((param, index) => index >= schemas.length && param !== null)
    if (surplus >= 0)
      throw invalidParams(`invalid argument ${surplus}: not supported, this method takes at most ${schemas.length}`)
    const parsed = schemas.map((schema, index) => parseParam(schema, params[index] ?? undefined, index))
    return answer(...(parsed as Parsed<Schemas>))
  }
}

function parseParam(schema: z.ZodType, value: unknown, index: number): unknown {
  const result = schema.safeParse(value)
  if (result.success) return result.data
  const [issue] = result.error.issues
  const field = issue?.path.length ? ` (${z.core.toDotPath(issue.path)})` : ''
  const expectation = issue?.message.replace(/^Invalid input: /, '')
  throw invalidParams(`${value === undefined ? 'missing' : 'invalid'} argument ${index}${field}: ${expectation}`)
}

/** A schema from a function that gives undefined for what it cannot read. */
function reading<T>(expected: string, read: (value: unknown) => T | undefined) {
  return z.transform((value: unknown, context): T => {
    const result = read(value)
    if (result !== undefined) return result
    context.issues.push({ code: 'custom', message: `expected ${expected}`, input: value })
    return z.NEVER
  })
}

const matches = (value: unknown, pattern: RegExp): value is Hex => typeof value === 'string' && pattern.test(value)
const readHex = (value: unknown, byteLength: number) => (isHexData(value, byteLength) ? lowerHex(value) : undefined)

const UINT64 = /^0x(0|[1-9a-fA-F][0-9a-fA-F]{0,15})$/
const UINT256 = /^0x(0|[1-9a-fA-F][0-9a-fA-F]{0,63})$/

export const address = reading('an address of 20 bytes in 0x-prefixed hex', (value) => readHex(value, 20))
export const hash = reading('a hash of 32 bytes in 0x-prefixed hex', (value) => readHex(value, 32))
export const bytes = reading('whole bytes in 0x-prefixed hex', (value) =>
  isHexData(value) ? fromHex(value) : undefined,
)
export const quantity = reading('a quantity of at most 256 bits in 0x-prefixed hex, without leading zeros', (value) =>
  matches(value, UINT256) ? BigInt(value) : undefined,
)
export const quantity64 = reading('a quantity of at most 64 bits in 0x-prefixed hex, without leading zeros', (value) =>
  matches(value, UINT64) ? BigInt(value) : undefined,
)
/** Callers write a slot as a word or as a quantity, so any count of digits passes, and it is left unpadded. */
export const storageKey = reading('a storage key of at most 32 bytes in 0x-prefixed hex', (value) =>
  matches(value, /^0x[0-9a-fA-F]{0,64}$/) ? lowerHex(value) : undefined,
)
/** Of a filter or a subscription. Some libraries read it as a number, and write it back padded. */
export const listenerId = reading('an id in 0x-prefixed hex', (value) =>
  matches(value, /^0x[0-9a-fA-F]{1,64}$/) ? toQuantity(BigInt(value)) : undefined,
)
export const flagOrFalse = z.boolean().default(false)

function readNumberOrTag(value: unknown): BlockNumberOrTag | undefined {
  return matches(value, UINT64) ? Number(value) : TAGS.find((tag) => tag === value)
}

function readBlockId(value: unknown): BlockId | undefined {
  if (typeof value !== 'object' || value === null)
    return isHexData(value, 32) ? { blockHash: lowerHex(value) } : readNumberOrTag(value)
  const { blockNumber, blockHash, requireCanonical = false, ...others } = value as Record<string, unknown>
  if (typeof requireCanonical !== 'boolean' || Object.keys(others).length > 0) return undefined
  if (blockHash === undefined) return readNumberOrTag(blockNumber)
  if (blockNumber !== undefined || !isHexData(blockHash, 32)) return undefined
  return { blockHash: lowerHex(blockHash), requireCanonical }
}

const NUMBER_OR_TAG = `a block number in 0x-prefixed hex without leading zeros, or a tag (${TAGS.join(', ')})`

export const blockNumberOrTag = reading(NUMBER_OR_TAG, readNumberOrTag)
/** Also a bare block hash, or an object of EIP-1898. */
export const blockId = reading(`a block hash, { blockHash }, { blockNumber }, ${NUMBER_OR_TAG}`, readBlockId)
export const blockIdOrLatest = blockId.default('latest')
export const blockHashId = hash.transform((blockHash): BlockId => ({ blockHash }))

/** Also takes a whole JSON number in place of a quantity. */
export function orJsonNumber<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((value) => (typeof value === 'number' ? toQuantity(value) : value), schema)
}
