import type { Hex } from '../../../base/hex.ts'
import { encodeCall } from '../../network/contract.ts'
import { keyOf, loadSenders } from '../../network/keys.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import { GWEI } from '../fees.ts'
import type { LoadKind } from '../kind.ts'
import { auditToken } from '../token-audit.ts'

const { token } = LOAD_CONTRACTS
const GAS = 100_000n
/** Holders that never send. They are few, since each costs a call to every node at the end. */
const OUTSIDER_COUNT = 8

export const erc20: LoadKind = {
  name: 'erc20',
  summary: 'Deposits, transfers and withdrawals of a token that wraps ether; at the end every balanceOf is compared.',
  gasNeeded: GAS,
  start() {
    const outsiders = Array.from({ length: OUTSIDER_COUNT }, (_, index) => keyOf(`holder/${index}`))
    const holders = [...loadSenders(), ...outsiders].map(({ address }) => address)
    // Leaves out what others have sent, which may not have arrived yet.
    const spendable = new Map<Hex, bigint>()

    return (sender, random) => {
      const balance = spendable.get(sender) ?? 0n
      if (balance === 0n || random.chance(0.2)) {
        const value = BigInt(random.integer(1, 1_000_000)) * GWEI
        spendable.set(sender, balance + value)
        return { to: token.address, gas: GAS, value, data: encodeCall(token, 'deposit()') }
      }
      const value = random.chance(0.1) ? balance : (balance * BigInt(random.integer(0, 50))) / 100n
      spendable.set(sender, balance - value)
      const data = random.chance(0.2)
        ? encodeCall(token, 'withdraw(uint256)', value)
        : encodeCall(token, 'transfer(address,uint256)', random.pick(holders), value)
      return { to: token.address, gas: GAS, data }
    }
  },
  verify: auditToken,
}
