import type { Outgoing } from './wallet.ts'

// In the words of geth, which our client shares, and of Besu.
const KNOWN = /already known|known transaction/i
const NONCE_USED = /nonce too low/i
const NO_ROOM = /pool is full|account limit exceeded|nonce is too distant/i
const OVERTAKEN = /replacement transaction underpriced|insufficient funds|upfront cost exceeds/i

/** Whether the node has said that the transaction is in its pool. */
export function saysKnown(reason: string): boolean {
  return KNOWN.test(reason)
}

/**
 * What a node's refusal of a sound transaction means:
 * - `held`: it has the transaction already, in its pool or its chain;
 * - `later`: another node, or a later try, may take it;
 * - `wrong`: no honest node would say so.
 */
export function meaningOf(reason: string, { offerCount, origin, hasRival }: Outgoing): 'held' | 'later' | 'wrong' {
  const isRepeat = offerCount > 1
  if (saysKnown(reason) || (isRepeat && NONCE_USED.test(reason))) return 'held'
  const canBeOvertaken = origin === 'single' || hasRival
  if (NO_ROOM.test(reason) || (isRepeat && canBeOvertaken && OVERTAKEN.test(reason))) return 'later'
  return 'wrong'
}
