// Pieces of EVM code as hex digits. Each leaves the stack as it found it, and is valid from the fork of its opcode.

import { bigIntToBytes, toHex } from '../../../../base/hex.ts'

const byte = (value) => value.toString(16).padStart(2, '0')
const POP = '50'

function push(...values) {
  const digits = values.map((value) => toHex(bigIntToBytes(BigInt(value))).slice(2) || '00')
  return digits.map((each) => byte(0x5f + each.length / 2) + each).join('')
}

/** Writes up to 32 bytes to the start of the memory. */
const toMemory = (digits) => `7f${digits.padEnd(64, '0')}${push(0)}52`

export const program = (...pieces) => `0x${pieces.join('')}`

export const sload = (slot) => `${push(slot)}54${POP}`
export const sstore = (slot, value) => `${push(value, slot)}55`
export const balance = (address) => `${push(address)}31${POP}`
export const extcodesize = (address) => `${push(address)}3b${POP}`
export const extcodehash = (address) => `${push(address)}3f${POP}`
export const extcodecopy = (address, length) => `${push(length, 0, 0, address)}3c`
/** The parent has depth 1. */
export const blockhash = (depth) => `${push(depth)}430340${POP}`
export const selfdestruct = (heir) => `${push(heir)}ff`
export const REVERT = `${push(0, 0)}fd`
export const INVALID = 'fe'

const CALL_OPCODES = { call: 'f1', callcode: 'f2', delegatecall: 'f4', staticcall: 'fa' }
export const CALL_KINDS = Object.keys(CALL_OPCODES)

export function call(target, { kind = 'call', value = 0, gas = 500_000, outputBytes = 0 } = {}) {
  const values = kind === 'call' || kind === 'callcode' ? [value] : []
  return `${push(outputBytes, 0, 0, 0, ...values, target, gas)}${CALL_OPCODES[kind]}${POP}`
}

/** Init code that deploys a few bytes. */
export const deploying = (code) => `${push(`0x${code}`, 0)}52${push(code.length / 2, 32 - code.length / 2)}f3`

/** With a salt it is CREATE2. The init code has at most 32 bytes. */
export function create(initCode, { value = 0, salt } = {}) {
  const operands = push(initCode.length / 2, 0, value)
  return toMemory(initCode) + (salt === undefined ? `${operands}f0` : `${push(salt)}${operands}f5`) + POP
}
