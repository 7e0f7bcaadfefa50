import { encodeCall } from '../../network/contract.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import type { LoadKind } from '../kind.ts'

const { emitter } = LOAD_CONTRACTS
const GAS = 60_000n

export const logs: LoadKind = {
  name: 'logs',
  summary: 'One to six logs a transaction, with no to four topics and up to 200 bytes of data.',
  gasNeeded: GAS,
  start: () => (_sender, random) => {
    const count = random.integer(1, 6)
    const size = random.chance(0.2) ? 0 : random.integer(1, 200)
    const data = encodeCall(emitter, 'emitLogs(uint256,uint256,uint256)', count, size, random.integer(0, 19))
    return { to: emitter.address, gas: GAS, data }
  },
}
