import { faultsTolerated } from '../committee.ts'
import type { Message, RoundChange } from '../messages.ts'
import { askingFrom, type HeightState, ofThisRound, ownMessages, persistThenSend } from './state.ts'
import type { Remembered } from './types.ts'

/** A validator resumes in the round that it had reached, bound by all that it signed there. */
export function uponStart(state: HeightState, remembered: Remembered): void {
  state.remembered = remembered
  const { roundChange, proposal, prepare, commit } = remembered
  enterRound(state, roundChange?.round ?? 0)
  if (roundChange) uponRoundChange(state, roundChange)
  if (prepare) state.prepares.add(prepare)
  if (commit) state.commits.add(commit)
  state.round.offered = ofThisRound(state, proposal)
  if (ownMessages(state).length > 0) uponResendDue(state)
}

export function uponRoundChange(state: HeightState, roundChange: RoundChange): void {
  if (roundChange.round > (state.roundChanges.get(roundChange.author)?.round ?? 0))
    state.roundChanges.set(roundChange.author, roundChange)
}

export function uponRoundExpired(state: HeightState, round: number): void {
  if (round === state.round.number) changeRound(state, round + 1)
}

/** Links lose messages and peers lose their memory, so all that the round needs from us is said again. */
export function uponResendDue(state: HeightState): void {
  for (const message of [...ownMessages(state), ...(state.remembered.witnesses ?? [])])
    state.actions.push({ type: 'send', message })
  startResendTimer(state)
}

/** Of f+1 validators one is honest, so the highest round that so many have reached is worth joining. */
export function skipToLaterRound(state: HeightState): void {
  const lowest = askingFrom(state, state.round.number + 1)[faultsTolerated(state.committee.validators.length)]
  if (lowest) changeRound(state, lowest.round)
}

/**
 * An idle validator has no timer running. One that asks for a round change holds a transaction that we lack, and
 * would wait out the empty-block period if it took f+1 to wake us.
 */
export function joinWhenIdle(state: HeightState): void {
  const { number, timerStarted } = state.round
  if (state.pace === 'idle' && number === 0 && !timerStarted && state.roundChanges.size > 0) changeRound(state, 1)
}

export function startRoundTimer(state: HeightState): void {
  const { round, timing } = state
  if (round.timerStarted || !roundIsUnderWay(state)) return
  round.timerStarted = true
  state.actions.push({ type: 'start-round-timer', round: round.number, delayMs: timing.timeoutMs(round.number) })
  if (round.number === 0) startResendTimer(state)
}

function roundIsUnderWay(state: HeightState): boolean {
  const { number, offered } = state.round
  if (number === 0) return state.pace === 'due' || state.remembered.proposal !== undefined
  return offered !== undefined || askingFrom(state, number).length >= state.timing.askersNeeded(state.committee.quorum)
}

/** However we come to a later round, we ask for it too: others may be waiting to see a quorum there. */
export function changeRound(state: HeightState, round: number, cause: Message | undefined = state.round.offered): void {
  const witnesses = witnessesFor(state, round, cause)
  enterRound(state, round)
  const roundChange = state.signer.roundChange({ height: state.height, round }, state.remembered.certificate)
  uponRoundChange(state, roundChange)
  persistThenSend(state, { roundChange, witnesses }, [roundChange])
  startResendTimer(state)
}

/**
 * Those who climbed with us may be down or wiped by the time that a quorum is back, leaving fewer than f+1 to speak
 * for this round. Their old messages, passed on by us, spare the others a climb through every round below.
 */
function witnessesFor(state: HeightState, round: number, cause: Message | undefined): Message[] {
  // A round-0 timer and one more take a validator this far unaided.
  if (round <= 2) return []
  const byOthers = ({ author }: Message) => author !== state.signer.address
  const needed = faultsTolerated(state.committee.validators.length) + 1
  const roundChanges = askingFrom(state, round - 1).filter(byOthers)
  if (roundChanges.length >= needed) return roundChanges.slice(0, needed)
  return cause && byOthers(cause) ? [cause] : (state.remembered.witnesses ?? [])
}

function enterRound(state: HeightState, round: number): void {
  state.round = { number: round, timerStarted: false }
  state.prepares.enter(round)
  state.commits.enter(round)
  state.actions.push({ type: 'enter-round', round })
}

function startResendTimer(state: HeightState): void {
  state.actions.push({ type: 'start-resend-timer', delayMs: state.timing.resendMs })
}
