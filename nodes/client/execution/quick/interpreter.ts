import { type Frame, NOT_QUICK } from './frame.ts'
import { OPERATIONS } from './operations.ts'
import type { Program } from './program.ts'

const OP = {
  STOP: 0x00,
  JUMP: 0x56,
  JUMPI: 0x57,
  PUSH0: 0x5f,
  DUP1: 0x80,
  SWAP1: 0x90,
  LOG0: 0xa0,
  RETURN: 0xf3,
  REVERT: 0xfd,
}

interface Ending {
  isReverted: boolean
  output: Uint8Array
}

const STOPPED: Ending = { isReverted: false, output: new Uint8Array(0) }

/** Runs the opcodes that tokens and the system contracts are made of, and throws `NOT_QUICK` at any other. */
export function interpret(frame: Frame, { code, targets, pushed }: Program): Ending {
  const { stack } = frame
  for (let at = 0; at < code.length; at++) {
    const opcode = code[at] ?? OP.STOP
    if (opcode >= OP.PUSH0 && opcode < OP.DUP1) {
      frame.pay(opcode === OP.PUSH0 ? 2 : 3)
      frame.push(pushed[at])
      at += opcode - OP.PUSH0
    } else if (opcode >= OP.DUP1 && opcode < OP.SWAP1) {
      frame.pay(3)
      frame.push(stack[stack.length - 1 - (opcode - OP.DUP1)])
    } else if (opcode >= OP.SWAP1 && opcode < OP.LOG0) {
      frame.pay(3)
      const depth = stack.length - 2 - (opcode - OP.SWAP1)
      const other = stack[depth]
      stack[Math.max(0, depth)] = frame.pop()
      frame.push(other)
    } else if (opcode === OP.JUMP || opcode === OP.JUMPI) {
      frame.pay(opcode === OP.JUMP ? 8 : 10)
      const target = frame.pop()
      if (opcode === OP.JUMPI && frame.pop() === 0n) continue
      at = Number(target) - 1
      if (targets[at + 1] !== 1) throw NOT_QUICK
    } else if (opcode === OP.RETURN || opcode === OP.REVERT) {
      return { isReverted: opcode === OP.REVERT, output: frame.range(frame.pop(), frame.pop()).slice() }
    } else if (opcode === OP.STOP) {
      break
    } else {
      const operation = OPERATIONS[opcode]
      if (!operation) throw NOT_QUICK
      frame.pay(operation.gas)
      const word = operation.run(frame, code)
      if (typeof word === 'bigint') frame.push(word)
    }
  }
  return STOPPED
}
