import { bytesToBigInt } from '../../../../base/hex.ts'
import { keccak } from '../../../../base/keccak.ts'
import type { Frame } from './frame.ts'

export const WORD_MAX = 2n ** 256n - 1n

interface Operation {
  /** The fixed part of its price. */
  gas: number
  /** A word that it gives is pushed. */
  run(frame: Frame, code: Uint8Array): unknown
}

const signed = (word: bigint) => BigInt.asIntN(256, word)
const flag = (isSet: boolean) => (isSet ? 1n : 0n)
const wordsIn = ({ length }: Uint8Array) => Math.ceil(length / 32)

/** `a` is the top of the stack. */
function binary(gas: number, apply: (a: bigint, b: bigint) => bigint): Operation {
  return { gas, run: (frame) => apply(frame.pop(), frame.pop()) }
}

function log(topicCount: number): Operation {
  return { gas: 375 * (1 + topicCount), run: (frame) => frame.log(topicCount) }
}

function hash(frame: Frame): bigint {
  const input = frame.range(frame.pop(), frame.pop())
  frame.pay(6 * wordsIn(input))
  return bytesToBigInt(keccak(input))
}

function blockHash(frame: Frame): bigint {
  const { header, hashOfAncestor } = frame.environment
  const age = BigInt(header.number) - frame.pop()
  return age > 0n && age <= 256n ? BigInt(hashOfAncestor(header.number - Number(age))) : 0n
}

function copy(frame: Frame, source: Uint8Array): void {
  const [offset, start, length] = [frame.pop(), frame.pop(), frame.pop()]
  const target = frame.range(offset, length)
  frame.pay(3 * wordsIn(target))
  fillFrom(target, source, start)
}

/** With zeros past the source's end. */
function fillFrom(target: Uint8Array, source: Uint8Array, start: bigint): Uint8Array {
  const from = Math.min(Number(start), source.length)
  for (let index = 0; index < target.length; index++) target[index] = source[from + index] ?? 0
  return target
}

// biome-ignore format: a table
const TABLE: Record<string, [opcode: number, Operation]> = {
  ADD: [0x01, binary(3, (a, b) => (a + b) & WORD_MAX)],
  MUL: [0x02, binary(5, (a, b) => (a * b) & WORD_MAX)],
  SUB: [0x03, binary(3, (a, b) => (a < b ? (a - b) & WORD_MAX : a - b))],
  DIV: [0x04, binary(5, (a, b) => (b === 0n ? 0n : a / b))],
  MOD: [0x06, binary(5, (a, b) => (b === 0n ? 0n : a % b))],
  LT: [0x10, binary(3, (a, b) => flag(a < b))],
  GT: [0x11, binary(3, (a, b) => flag(a > b))],
  SLT: [0x12, binary(3, (a, b) => flag(signed(a) < signed(b)))],
  SGT: [0x13, binary(3, (a, b) => flag(signed(a) > signed(b)))],
  EQ: [0x14, binary(3, (a, b) => flag(a === b))],
  ISZERO: [0x15, { gas: 3, run: (frame) => flag(frame.pop() === 0n) }],
  AND: [0x16, binary(3, (a, b) => a & b)],
  OR: [0x17, binary(3, (a, b) => a | b)],
  XOR: [0x18, binary(3, (a, b) => a ^ b)],
  NOT: [0x19, { gas: 3, run: (frame) => WORD_MAX ^ frame.pop() }],
  BYTE: [0x1a, binary(3, (a, b) => (a < 32n ? (b >> (248n - 8n * a)) & 0xffn : 0n))],
  SHL: [0x1b, binary(3, (a, b) => (a < 256n ? (b << a) & WORD_MAX : 0n))],
  SHR: [0x1c, binary(3, (a, b) => (a < 256n ? b >> a : 0n))],
  KECCAK256: [0x20, { gas: 30, run: hash }],
  ADDRESS: [0x30, { gas: 2, run: ({ message }) => BigInt(message.to) }],
  ORIGIN: [0x32, { gas: 2, run: ({ message }) => BigInt(message.caller) }],
  CALLER: [0x33, { gas: 2, run: ({ message }) => BigInt(message.caller) }],
  CALLVALUE: [0x34, { gas: 2, run: ({ message }) => message.value }],
  CALLDATALOAD: [0x35, { gas: 3, run: (frame) => bytesToBigInt(fillFrom(new Uint8Array(32), frame.message.data, frame.pop())) }],
  CALLDATASIZE: [0x36, { gas: 2, run: ({ message }) => BigInt(message.data.length) }],
  CALLDATACOPY: [0x37, { gas: 3, run: (frame) => copy(frame, frame.message.data) }],
  CODECOPY: [0x39, { gas: 3, run: copy }],
  BLOCKHASH: [0x40, { gas: 20, run: blockHash }],
  TIMESTAMP: [0x42, { gas: 2, run: ({ environment }) => environment.header.timestamp }],
  NUMBER: [0x43, { gas: 2, run: ({ environment }) => BigInt(environment.header.number) }],
  POP: [0x50, { gas: 2, run: (frame) => void frame.pop() }],
  MLOAD: [0x51, { gas: 3, run: (frame) => frame.loadWord(frame.pop()) }],
  MSTORE: [0x52, { gas: 3, run: (frame) => frame.storeWord(frame.pop(), frame.pop()) }],
  MSTORE8: [0x53, { gas: 3, run: (frame) => frame.range(frame.pop(), 1n).fill(Number(frame.pop() & 0xffn)) }],
  SLOAD: [0x54, { gas: 0, run: (frame) => frame.loadSlot(frame.pop()) }],
  SSTORE: [0x55, { gas: 0, run: (frame) => frame.storeSlot(frame.pop(), frame.pop()) }],
  JUMPDEST: [0x5b, { gas: 1, run: () => undefined }],
  LOG0: [0xa0, log(0)],
  LOG1: [0xa1, log(1)],
  LOG2: [0xa2, log(2)],
  LOG3: [0xa3, log(3)],
  LOG4: [0xa4, log(4)],
}

const byOpcode = new Map(Object.values(TABLE))

/** By opcode. Those that move the stack or the position, or end the run, are the interpreter's. */
export const OPERATIONS = Array.from({ length: 256 }, (_, opcode) => byOpcode.get(opcode))
