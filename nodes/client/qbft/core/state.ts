import type { Hex } from '../../../../base/hex.ts'
import { proposerOf } from '../committee.ts'
import type { Commit, Justification, Message, Prepare, Proposal, RoundChange } from '../messages.ts'
import type { CoreAction, HeightSetup, Remembered } from './types.ts'
import { Votes } from './votes.ts'

/** What is forgotten on leaving a round. */
interface RoundState {
  readonly number: number
  timerStarted: boolean
  /** The proposer's first justified proposal. It is accepted once its block has been validated. */
  offered?: Proposal
  /** Set once we have set out to propose. */
  justification?: Justification
}

export interface HeightState extends HeightSetup {
  round: RoundState
  pace: 'waiting' | 'idle' | 'due'
  decided: boolean
  remembered: Remembered
  readonly prepares: Votes<Prepare>
  readonly commits: Votes<Commit>
  /** Each author's highest. */
  readonly roundChanges: Map<Hex, RoundChange>
  /** What the rules have asked for since the last event. */
  readonly actions: CoreAction[]
}

export function initialState(setup: HeightSetup): HeightState {
  return {
    round: { number: 0, timerStarted: false },
    pace: 'waiting',
    decided: false,
    remembered: {},
    prepares: new Votes(),
    commits: new Votes(),
    roundChanges: new Map(),
    actions: [],
    ...setup,
  }
}

export function position(state: HeightState): { height: number; round: number } {
  return { height: state.height, round: state.round.number }
}

export function proposerAt(state: HeightState, round: number): Hex {
  return proposerOf(state.committee.validators, state.parentCoinbase, round)
}

/** The message, if it belongs to the current round. */
export function ofThisRound<Kept extends Message>(state: HeightState, message: Kept | undefined): Kept | undefined {
  return message?.round === state.round.number ? message : undefined
}

/** The round changes for this round or a later one, highest first. */
export function askingFrom(state: HeightState, round: number): RoundChange[] {
  return [...state.roundChanges.values()].filter((asked) => asked.round >= round).sort((a, b) => b.round - a.round)
}

/** What we have signed in the current round, in the order in which a peer can use it. */
export function ownMessages(state: HeightState): Message[] {
  const { roundChange, proposal, prepare, commit } = state.remembered
  return [roundChange, proposal, prepare, commit].filter(
    (message): message is Message => ofThisRound(state, message)?.author === state.signer.address,
  )
}

/** The one way for a new message of ours to leave: after all that it commits us to is on disk. */
export function persistThenSend(state: HeightState, changes: Remembered, messages: Message[]): void {
  state.remembered = { ...state.remembered, ...changes }
  state.actions.push({ type: 'persist', changes })
  for (const message of messages) state.actions.push({ type: 'send', message })
}
