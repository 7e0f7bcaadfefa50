import { encodeCall } from '../../network/contract.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import type { LoadKind } from '../kind.ts'

const { ancestry } = LOAD_CONTRACTS
const GAS = 60_000n
/**
 * Taken in turn, so that even a short load has each. BLOCKHASH answers for depths 1 to 256, and gives zero just outside
 * them. A reorg changes the small ones.
 */
const DEPTH_RANGES = [
  [2, 4],
  [256, 256],
  [0, 8],
  [255, 258],
  [1, 8],
  [1, 256],
] as const

export const blockhash: LoadKind = {
  name: 'blockhash',
  summary: 'BLOCKHASH at depths up to and around 256, stored so that each result reaches the state root.',
  gasNeeded: GAS,
  start() {
    let turn = 0
    return (_sender, random) => {
      const [min, max] = DEPTH_RANGES[turn++ % DEPTH_RANGES.length] ?? DEPTH_RANGES[0]
      return { to: ancestry.address, gas: GAS, data: encodeCall(ancestry, 'record(uint256)', random.integer(min, max)) }
    }
  },
}
