import type { Hex } from '../../../base/hex.ts'
import { isDelegation } from '../chain/transaction-rules.ts'
import type { EvmState } from '../state/evm-state.ts'
import { toAddress } from './library-objects.ts'

interface Sender {
  nonce: bigint
  balance: bigint
  /** It has code other than an EIP-7702 delegation, so by EIP-3607 it can sign nothing. */
  isContract: boolean
}

export async function readSender(state: EvmState, sender: Hex, delegationsAllowed: boolean): Promise<Sender> {
  const address = toAddress(sender)
  const account = await state.getAccount(address)
  if (!account) return { nonce: 0n, balance: 0n, isContract: false }
  const code = await state.getCode(address)
  const isContract = code.length > 0 && !(delegationsAllowed && isDelegation(code))
  return { nonce: account.nonce, balance: account.balance, isContract }
}
