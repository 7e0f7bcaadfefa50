import type { Hex } from '../../../base/hex.ts'
import { isDelegation } from '../chain/transaction-rules.ts'
import type { LoggedDraft } from '../state/logged-draft.ts'

interface Sender {
  nonce: bigint
  balance: bigint
  /** It has code other than an EIP-7702 delegation, so by EIP-3607 it can sign nothing. */
  isContract: boolean
}

export function readSender(state: LoggedDraft, sender: Hex, delegationsAllowed: boolean): Sender {
  const { nonce, balance, code } = state.peek(sender)
  return { nonce, balance, isContract: code.length > 0 && !(delegationsAllowed && isDelegation(code)) }
}
