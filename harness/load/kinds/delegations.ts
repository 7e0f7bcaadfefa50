import { type Hex, ZERO_ADDRESS } from '../../../base/hex.ts'
import { encodeCall } from '../../network/contract.ts'
import { authorityOf } from '../../network/keys.ts'
import { LOAD_CONTRACTS } from '../../network/load-contracts.ts'
import type { KeyPair } from '../../network/plan.ts'
import type { LoadKind } from '../kind.ts'

const { store } = LOAD_CONTRACTS
const GAS = 100_000n

/**
 * An authorization uses up its authority's nonce. So an authority never sends, which would void what it has in a
 * pool, and belongs to one sender, whose nonces keep its authorizations in order.
 */
interface Authority {
  key: KeyPair
  nonce: number
  isDelegated: boolean
}

export const delegations: LoadKind = {
  name: 'delegations',
  summary: 'EIP-7702: accounts delegate to a contract, run its code on their own storage, and clear the delegation.',
  since: 'prague',
  gasNeeded: GAS,
  start() {
    const authorities = new Map<Hex, Authority>()

    return (sender, random) => {
      const authority = authorities.get(sender) ?? { key: authorityOf(sender), nonce: 0, isDelegated: false }
      authorities.set(sender, authority)
      const data = encodeCall(store, 'write(uint256,uint256,uint256)', random.integer(0, 3), 1, random.integer(0, 3))
      const call = { to: authority.key.address, gas: GAS, data }
      if (authority.isDelegated && random.chance(0.6)) return call

      authority.isDelegated = !authority.isDelegated
      const delegate = authority.isDelegated ? store.address : ZERO_ADDRESS
      return { ...call, type: 4, authorizations: [{ authority: authority.key, delegate, nonce: authority.nonce++ }] }
    }
  },
}
