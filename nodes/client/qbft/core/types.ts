import type { Hex } from '../../../../base/hex.ts'
import type { Block } from '../../chain/types.ts'
import type { Committee } from '../justification.ts'
import type { Certificate, Commit, Message, MessageSigner, Prepare, Proposal, RoundChange } from '../messages.ts'
import type { RoundTiming } from '../round-timing.ts'

/** What stays the same throughout one height. */
export interface HeightSetup {
  readonly height: number
  readonly parentCoinbase: Hex
  readonly committee: Committee
  readonly signer: MessageSigner
  readonly timing: RoundTiming
}

/** What a validator must still know of a height after a restart: the latest of each. */
export interface Remembered {
  /** Ours. One is signed on entering any round above 0, so it also records the round. */
  roundChange?: RoundChange
  /** The accepted one, whoever made it. */
  proposal?: Proposal
  prepare?: Prepare
  commit?: Commit
  certificate?: Certificate
  /** Others' messages that show that our round, or the one before, was rightly reached. */
  witnesses?: Message[]
}

export type CoreEvent =
  /** The first event. */
  | { type: 'started'; remembered: Remembered }
  | { type: 'message'; message: Message }
  /** The block period is over, but there is nothing to include and the empty-block period is not. */
  | { type: 'idle' }
  | { type: 'block-due' }
  | { type: 'round-expired'; round: number }
  | { type: 'resend-due' }
  /** The results of actions. They may come when their round is over. */
  | { type: 'built'; round: number; block: Block }
  | { type: 'validated'; proposal: Proposal }

export type CoreAction =
  /** Ends the timer, the building and the validating of the round before. */
  | { type: 'enter-round'; round: number }
  | { type: 'start-round-timer'; round: number; delayMs: number }
  /** Replaces the one that is running. */
  | { type: 'start-resend-timer'; delayMs: number }
  | { type: 'build'; round: number }
  /** An invalid block gets no answer: the round runs out. */
  | { type: 'validate'; proposal: Proposal }
  /** Must be on disk for good before any later `send` or `import` is carried out. */
  | { type: 'persist'; changes: Remembered }
  | { type: 'send'; message: Message }
  | { type: 'import'; block: Block }
