import { concatBytes } from '@ethereumjs/util'
import { bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { sha256 } from '../../../base/sha256.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import type { Log } from '../chain/types.ts'

const DEPOSIT_TOPIC = '0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5'
const DEPOSIT_LOG_BYTES = 576
/** Where the ABI encoding of a deposit event puts its public key, credentials, amount, signature and index. */
const DEPOSIT_FIELDS = [
  { offset: 160, length: 48 },
  { offset: 256, length: 32 },
  { offset: 320, length: 8 },
  { offset: 384, length: 96 },
  { offset: 512, length: 8 },
]

/** EIP-7685: the position in the list is the type byte, and a type without data is left out. */
export function typedRequests(dataByType: readonly Uint8Array[]): Uint8Array[] {
  return dataByType.flatMap((data, type) => (data.length === 0 ? [] : [concatBytes(Uint8Array.of(type), data)]))
}

/** Of requests that begin with their type byte. */
export function hashRequests(requests: readonly Uint8Array[]): Hex {
  if (requests.length === 0) return NO_REQUESTS_HASH
  return toHex(sha256(concatBytes(...requests.map((request) => sha256(request)))))
}

export const NO_REQUESTS_HASH = toHex(sha256(new Uint8Array(0)))

/** EIP-6110. Throws `InvalidBlockError` for a deposit event of another layout. */
export function depositRequests(logs: readonly Log[], depositContract: Hex): Uint8Array {
  const deposits = logs.filter(({ address, topics }) => address === depositContract && topics[0] === DEPOSIT_TOPIC)
  return concatBytes(...deposits.map(({ data }) => readDeposit(fromHex(data))))
}

function readDeposit(data: Uint8Array): Uint8Array {
  if (data.length !== DEPOSIT_LOG_BYTES)
    throw new InvalidBlockError(`a deposit event has ${data.length} bytes, not ${DEPOSIT_LOG_BYTES}`)
  const wordAt = (offset: number) => bytesToBigInt(data.subarray(offset, offset + 32))
  const fields = DEPOSIT_FIELDS.map(({ offset, length }, index) => {
    if (wordAt(32 * index) !== BigInt(offset) || wordAt(offset) !== BigInt(length))
      throw new InvalidBlockError(`field ${index} of a deposit event is not ${length} bytes at offset ${offset}`)
    return data.subarray(offset + 32, offset + 32 + length)
  })
  return concatBytes(...fields)
}
