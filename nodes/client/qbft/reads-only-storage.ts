const JUMPDEST = 0x5b
const PUSH1 = 0x60
const PUSH32 = 0x7f
/** STOP, JUMP, RETURN, REVERT and INVALID: what follows runs only from a JUMPDEST. */
const ENDS_FLOW = new Set([0x00, 0x56, 0xf3, 0xfd, 0xfe])
/** Balances, other accounts' code, the gas price and the gas left, a delegation's marker, calls and creations. */
const LOOKS_OUTSIDE = new Set([0x31, 0x3a, 0x3b, 0x3c, 0x3f, 0x5a, 0xef, 0xf0, 0xf1, 0xf2, 0xf4, 0xf5, 0xfa, 0xff])
const readsBlock = (opcode: number) => opcode >= 0x40 && opcode <= 0x4f

/** A contract that goes by the block number, or asks another, can change its answer with its storage untouched. */
export function readsOnlyItsStorage(code: Uint8Array): boolean {
  let reachable = true
  for (let at = 0; at < code.length; at++) {
    const opcode = code[at] ?? 0
    if (opcode === JUMPDEST) reachable = true
    else if (opcode >= PUSH1 && opcode <= PUSH32) at += opcode - PUSH1 + 1
    else if (ENDS_FLOW.has(opcode)) reachable = false
    else if (reachable && (readsBlock(opcode) || LOOKS_OUTSIDE.has(opcode))) return false
  }
  return true
}
