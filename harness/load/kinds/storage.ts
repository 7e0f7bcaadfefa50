import type { Random } from '../../../base/random.ts'
import { encodeCall } from '../../network/contract.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import { LONE_SLOTS } from '../../network/sparse-storage.ts'
import type { LoadKind } from '../kind.ts'
import type { Draft } from '../sign.ts'

const { store, sparseStore } = LOAD_CONTRACTS
const GAS = 130_000n
/** Few enough that a clear often meets a written slot. */
const SLOT_COUNT = 64
/** So few that most blocks, and most transactions of a block, build on what the one before has left. */
const HOT_SLOT_COUNT = 4
const WRITES_MAX = 4

export const storage: LoadKind = {
  name: 'storage',
  summary: 'Writes and clears of slots, updates of a few hot ones from their values, and clears that collapse a trie.',
  gasNeeded: GAS,
  start() {
    let turn = 0

    // In rounds: all are cleared, and then all set again.
    function toggleLoneSlot(): Draft {
      const slot = LONE_SLOTS[turn % LONE_SLOTS.length] ?? 0
      return write(sparseStore, slot, 1, Math.floor(turn++ / LONE_SLOTS.length) % 2)
    }

    return (_sender, random) => {
      if (random.chance(0.3)) return toggleLoneSlot()
      return random.chance(0.5) ? foldHotSlots(random) : writeRange(random)
    }
  },
}

/** A stale read of either slot reaches the state root. */
export function foldHotSlots(random: Random): Draft {
  const hotSlot = () => random.integer(0, HOT_SLOT_COUNT - 1)
  const data = encodeCall(store, 'fold(uint256,uint256,uint256)', hotSlot(), hotSlot(), random.integer(0, 0xffffffff))
  return { to: store.address, gas: GAS, data }
}

export function writeRange(random: Random): Draft {
  const count = random.integer(1, WRITES_MAX)
  const first = random.integer(0, SLOT_COUNT - count)
  // Values of every length: a trie holds them without their leading zeros.
  const value = random.chance(0.4) ? 0n : BigInt(random.integer(1, 255)) << BigInt(8 * random.integer(0, 31))
  return write(store, first, count, value)
}

function write(contract: typeof store | typeof sparseStore, first: number, count: number, value: bigint | number) {
  const data = encodeCall(contract, 'write(uint256,uint256,uint256)', first, count, value)
  return { to: contract.address, gas: GAS, data }
}
