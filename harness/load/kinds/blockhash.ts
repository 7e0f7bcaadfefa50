import { encodeCall } from '../../network/contract.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import type { LoadKind } from '../kind.ts'

const { ancestry } = LOAD_CONTRACTS
const GAS = 60_000n
/** BLOCKHASH answers for depths 1 to 256, and gives zero just outside them. */
const DEPTH_RANGES: [number, number][] = [
  [0, 8],
  [1, 256],
  [255, 258],
]

export const blockhash: LoadKind = {
  name: 'blockhash',
  summary: 'BLOCKHASH at depths up to and around 256, stored so that each result reaches the state root.',
  gasNeeded: GAS,
  start: () => (_sender, random) => {
    const depth = random.integer(...random.pick(DEPTH_RANGES))
    return { to: ancestry.address, gas: GAS, data: encodeCall(ancestry, 'record(uint256)', depth) }
  },
}
