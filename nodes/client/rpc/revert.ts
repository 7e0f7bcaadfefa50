import { bytesToBigInt, toHex, toQuantity } from '../../../base/hex.ts'
import { ERROR_CODE, RpcError } from './errors.ts'

const ERROR_SELECTOR = '0x08c379a0'
const PANIC_SELECTOR = '0x4e487b71'

/** Solidity's codes for `Panic(uint256)`. */
const PANICS = new Map([
  [0x00n, 'generic panic'],
  [0x01n, 'assert(false)'],
  [0x11n, 'arithmetic underflow or overflow'],
  [0x12n, 'division or modulo by zero'],
  [0x21n, 'enum overflow'],
  [0x22n, 'badly encoded byte array in storage'],
  [0x31n, 'pop from an empty array'],
  [0x32n, 'index out of bounds'],
  [0x41n, 'out of memory'],
  [0x51n, 'call of an uninitialized function'],
])

export function revertError(output: Uint8Array): RpcError {
  const reason = reasonOf(output)
  return new RpcError(ERROR_CODE.reverted, `execution reverted${reason ? `: ${reason}` : ''}`, toHex(output))
}

/** Undefined for a custom error, and for data that only begins like one of Solidity's two. */
export function reasonOf(output: Uint8Array): string | undefined {
  const selector = toHex(output.subarray(0, 4))
  const body = output.subarray(4)
  const slice = (start: bigint, length: bigint) =>
    start + length <= body.length ? body.subarray(Number(start), Number(start + length)) : undefined
  const wordAt = (start: bigint) => {
    const word = slice(start, 32n)
    return word && bytesToBigInt(word)
  }

  const first = wordAt(0n)
  if (first === undefined) return undefined
  if (selector === PANIC_SELECTOR) return PANICS.get(first) ?? `panic ${toQuantity(first)}`
  if (selector !== ERROR_SELECTOR) return undefined
  const length = wordAt(first)
  const text = length === undefined ? undefined : slice(first + 32n, length)
  return text && new TextDecoder().decode(text)
}
