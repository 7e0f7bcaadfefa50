import { toHex, toWord } from '../../../base/hex.ts'
import deployed from '../../../fixtures/compiled/Deployed.json' with { type: 'json' }
import type { LoadKind } from '../kind.ts'

const GAS = 160_000n

export const deploy: LoadKind = {
  name: 'deploy',
  summary: 'Small contracts with storage, some with ether, some with code of their own and some sharing it.',
  gasNeeded: GAS,
  start: () => (_sender, random) => {
    const variant = random.chance(0.5) ? toWord(random.integer(0, 3)) : toHex(random.bytes(32))
    const value = random.chance(0.3) ? BigInt(random.integer(1, 1_000_000)) : 0n
    return { gas: GAS, value, data: `0x${deployed.creationCode}${variant.slice(2)}` }
  },
}
