import { encodeCall } from '../../network/contract.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import type { LoadKind } from '../kind.ts'

const { store } = LOAD_CONTRACTS
const GAS = 130_000n
/** Few enough that a clear often meets a written slot, and so collapses a branch of the trie. */
const SLOT_COUNT = 64
const WRITES_MAX = 4

export const storage: LoadKind = {
  name: 'storage',
  summary: 'Writes, overwrites and clears of storage slots in one contract.',
  gasNeeded: GAS,
  start: () => (_sender, random) => {
    const count = random.integer(1, WRITES_MAX)
    const first = random.integer(0, SLOT_COUNT - count)
    // Values of every length: a trie holds them without their leading zeros.
    const value = random.chance(0.4) ? 0n : BigInt(random.integer(1, 255)) << BigInt(8 * random.integer(0, 31))
    const data = encodeCall(store, 'write(uint256,uint256,uint256)', first, count, value)
    return { to: store.address, gas: GAS, data }
  },
}
