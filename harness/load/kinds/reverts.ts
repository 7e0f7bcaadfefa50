import { encodeCall } from '../../network/contract.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import type { LoadKind } from '../kind.ts'

const { failing } = LOAD_CONTRACTS
const GAS = 80_000n
const FAILURES = ['revertWithReason()', 'runOutOfGas()', 'hitInvalidOpcode()'] as const

export const reverts: LoadKind = {
  name: 'reverts',
  summary: 'Calls that write and log, and then revert, run out of gas or hit an invalid opcode.',
  gasNeeded: GAS,
  start: () => (_sender, random) => ({
    to: failing.address,
    gas: GAS,
    data: encodeCall(failing, random.pick(FAILURES)),
  }),
}
