import { type Hex, toHex, toWord } from '../../../base/hex.ts'
import { isAtLeast } from '../../network/forks.ts'
import { PLAIN_GAS } from '../fees.ts'
import type { LoadKind } from '../kind.ts'
import type { TransactionType } from '../sign.ts'

/** With one address and one slot in the access list. */
const ACCESS_LIST_GAS = PLAIN_GAS + 2400n + 1900n
const RECIPIENTS_MAX = 256

export const transfers: LoadKind = {
  name: 'transfers',
  summary: 'Ether to new and to known accounts, as legacy, EIP-2930 and EIP-1559 transactions where the fork has them.',
  gasNeeded: ACCESS_LIST_GAS,
  start({ fork }) {
    const types: TransactionType[] = [0]
    if (isAtLeast(fork, 'berlin')) types.push(1)
    if (isAtLeast(fork, 'london')) types.push(2)
    const known: Hex[] = []

    return (sender, random) => {
      const isNew = known.length === 0 || random.chance(0.3)
      const to = isNew ? toHex(random.bytes(20)) : random.pick(known)
      // Senders are remembered too, so that some accounts both pay and receive in one block.
      if (isNew && known.push(to, sender) > RECIPIENTS_MAX) known.splice(0, 2)
      const type = random.pick(types)
      const value = BigInt(random.integer(1, 1_000_000_000))
      if (type !== 1) return { type, to, value, gas: PLAIN_GAS }
      return { type, to, value, gas: ACCESS_LIST_GAS, accessList: [{ address: to, storageKeys: [toWord(0)] }] }
    }
  },
}
