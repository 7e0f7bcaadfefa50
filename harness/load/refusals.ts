import type { Outgoing } from './wallet.ts'

// In the words of geth, which our client shares, and of Besu.
const KNOWN = /already known|known transaction/i
const NONCE_USED = /nonce too low/i
const NO_ROOM = /pool is full|account limit exceeded|nonce is too distant/i
const OVERTAKEN = /replacement transaction underpriced|insufficient funds|upfront cost exceeds/i

/**
 * What a node's refusal of a sound transaction means:
 * - `held`: it has the transaction already, in its pool or its chain;
 * - `later`: another node, or a later try, may take it;
 * - `wrong`: no honest node would say so.
 */
export function meaningOf(reason: string, { offerCount, origin }: Outgoing): 'held' | 'later' | 'wrong' {
  const isRepeat = offerCount > 1
  if (KNOWN.test(reason) || (isRepeat && NONCE_USED.test(reason))) return 'held'
  if (NO_ROOM.test(reason) || (isRepeat && origin === 'single' && OVERTAKEN.test(reason))) return 'later'
  return 'wrong'
}
