import type { QbftStatus } from '../../../../base/node-events.ts'
import { ascending } from '../committee.ts'
import { flawOf } from '../justification.ts'
import type { Message } from '../messages.ts'
import {
  commitWhenPrepared,
  decideWhenCommitted,
  proposeInTurn,
  uponBuilt,
  uponProposal,
  uponValidated,
} from './block-rules.ts'
import {
  joinWhenIdle,
  skipToLaterRound,
  startRoundTimer,
  uponResendDue,
  uponRoundChange,
  uponRoundExpired,
  uponStart,
} from './round-rules.ts'
import { askingFrom, type HeightState, initialState, ofThisRound, ownMessages, proposerAt } from './state.ts'
import type { CoreAction, CoreEvent, HeightSetup } from './types.ts'

/** One validator deciding one height. It does no I/O and reads no clock: events in, actions out. */
interface Core {
  handle(event: CoreEvent): CoreAction[]
  round(): number
  /** What we have signed in the current round. Some of it may not be on disk yet. */
  ownMessages(): Message[]
  status(): QbftStatus
}

/** The rules that fire whenever their condition holds. None enables one that stands before it. */
const STANDING_RULES = [
  skipToLaterRound,
  joinWhenIdle,
  startRoundTimer,
  proposeInTurn,
  commitWhenPrepared,
  decideWhenCommitted,
]

export function createCore(setup: HeightSetup): Core {
  const state = initialState(setup)
  return {
    handle(event) {
      if (!state.decided) {
        upon(state, event)
        for (const rule of STANDING_RULES) rule(state)
      } else if (event.type === 'resend-due') {
        // While our own import keeps failing, others may still lack our commit.
        uponResendDue(state)
      }
      return state.actions.splice(0)
    },
    round: () => state.round.number,
    ownMessages: () => ownMessages(state),
    status: () => ({
      height: state.height,
      round: state.round.number,
      validators: [...state.committee.validators],
      proposer: proposerAt(state, state.round.number),
      hasProposal: ofThisRound(state, state.remembered.proposal) !== undefined,
      prepares: ascending(state.prepares.authors()),
      commits: ascending(state.commits.authors()),
      roundChanges: ascending(askingFrom(state, state.round.number).map(({ author }) => author)),
    }),
  }
}

function upon(state: HeightState, event: CoreEvent): void {
  if (event.type === 'started') uponStart(state, event.remembered)
  else if (event.type === 'message') uponMessage(state, event.message)
  else if (event.type === 'idle') state.pace = 'idle'
  else if (event.type === 'block-due') state.pace = 'due'
  else if (event.type === 'round-expired') uponRoundExpired(state, event.round)
  else if (event.type === 'resend-due') uponResendDue(state)
  else if (event.type === 'built') uponBuilt(state, event.round, event.block)
  else uponValidated(state, event.proposal)
}

/** A message under our own key that comes from outside is from before a wipe, and must not stand in for our vote. */
function uponMessage(state: HeightState, message: Message): void {
  if (message.height !== state.height || message.author === state.signer.address) return
  if (flawOf(message, state.committee)) return
  if (message.kind === 'proposal') uponProposal(state, message)
  else if (message.kind === 'prepare') state.prepares.add(message)
  else if (message.kind === 'commit') state.commits.add(message)
  else uponRoundChange(state, message)
}
