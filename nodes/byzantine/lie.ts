import type { Hex } from '../../base/hex.ts'
import type { Random } from '../../base/random.ts'
import type { Message, MessageSigner } from '../client/qbft/messages.ts'

/** One of the validator's own messages, on its way to one peer. */
interface Occasion {
  signer: MessageSigner
  /** The peer's address. */
  to: Hex
  /** The peers' addresses, ascending. */
  audience: readonly Hex[]
  /** The newest messages that have passed through, in either direction, oldest first. */
  seen: readonly Message[]
  random: Random
}

/** What is sent in the place of a message. */
export type Lie = (message: Message, occasion: Occasion) => Message[]
