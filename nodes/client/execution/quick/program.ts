import { LRUCache } from 'lru-cache'
import { bytesToBigInt, type Hex } from '../../../../base/hex.ts'

const [JUMPDEST, PUSH0, PUSH32] = [0x5b, 0x5f, 0x7f]

/** What can be known of code before it runs. */
export interface Program {
  code: Uint8Array
  /** 1 at each JUMPDEST that is not part of a pushed value. */
  targets: Uint8Array
  /** By the position of its PUSH. */
  pushed: (bigint | undefined)[]
}

// A pure function of the code, so the nodes of one process can share it.
const programs = new LRUCache<Hex, Program>({ maxSize: 1024 * 1024, sizeCalculation: ({ code }) => 100 + code.length })

export function programOf(codeHash: Hex, code: Uint8Array): Program {
  let program = programs.get(codeHash)
  if (!program) {
    program = analyse(code)
    programs.set(codeHash, program)
  }
  return program
}

function analyse(code: Uint8Array): Program {
  const program: Program = { code, targets: new Uint8Array(code.length), pushed: new Array(code.length) }
  for (let at = 0; at < code.length; at++) {
    const opcode = code[at] ?? 0
    if (opcode === JUMPDEST) program.targets[at] = 1
    if (opcode < PUSH0 || opcode > PUSH32) continue
    // One that is cut short ends the code, so its value is never used.
    program.pushed[at] = bytesToBigInt(code.subarray(at + 1, at + 1 + opcode - PUSH0))
    at += opcode - PUSH0
  }
  return program
}
