import type { Block } from '../../chain/types.ts'
import { inRound } from '../hashes.ts'
import type { Proposal } from '../messages.ts'
import { changeRound } from './round-rules.ts'
import { type HeightState, ofThisRound, persistThenSend, position, proposerAt } from './state.ts'

/**
 * Round 0's proposer builds when a block is due. A later round's needs a quorum of round changes for exactly that
 * round, and proposes the highest prepared block among them again, if there is one.
 */
export function proposeInTurn(state: HeightState): void {
  const { round, committee } = state
  if (round.justification || round.offered || proposerAt(state, round.number) !== state.signer.address) return
  const roundChanges = [...state.roundChanges.values()].filter((asked) => asked.round === round.number)
  if (round.number === 0 ? state.pace !== 'due' : roundChanges.length < committee.quorum) return

  const prepared = committee.pickPrepared(roundChanges)
  round.justification = { roundChanges, prepares: prepared?.prepares ?? [] }
  if (prepared?.block) uponBuilt(state, round.number, prepared.block)
  else state.actions.push({ type: 'build', round: round.number })
}

export function uponBuilt(state: HeightState, round: number, block: Block): void {
  const { number, justification, offered } = state.round
  if (round !== number || !justification || offered) return
  state.round.offered = state.signer.proposal(position(state), inRound(block, round), justification)
  accept(state, state.round.offered)
}

/** Only the first proposal of a round counts. Its justification shows that a quorum has asked for that round. */
export function uponProposal(state: HeightState, proposal: Proposal): void {
  if (proposal.round < state.round.number || proposal.author !== proposerAt(state, proposal.round)) return
  if (proposal.round > state.round.number) changeRound(state, proposal.round, proposal)
  if (state.round.offered) return
  state.round.offered = proposal
  state.actions.push({ type: 'validate', proposal })
}

export function uponValidated(state: HeightState, proposal: Proposal): void {
  if (proposal === state.round.offered && !ofThisRound(state, state.remembered.proposal)) accept(state, proposal)
}

function accept(state: HeightState, proposal: Proposal): void {
  const prepare = state.signer.prepare(position(state), proposal.digest)
  state.prepares.add(prepare)
  persistThenSend(state, { proposal, prepare }, proposal.author === prepare.author ? [proposal, prepare] : [prepare])
}

/** With the proposal and a quorum of prepares for it we are prepared, and only then does our commit exist. */
export function commitWhenPrepared(state: HeightState): void {
  const proposal = ofThisRound(state, state.remembered.proposal)
  if (!proposal || ofThisRound(state, state.remembered.commit)) return
  const prepares = state.prepares.matching(proposal.digest)
  if (prepares.length < state.committee.quorum) return

  const commit = state.signer.commit(position(state), proposal.digest)
  state.commits.add(commit)
  const certificate = { round: proposal.round, block: proposal.block, prepares }
  persistThenSend(state, { certificate, commit }, [commit])
}

/** A quorum of commits for the proposal decides the height, whether or not we are prepared ourselves. */
export function decideWhenCommitted(state: HeightState): void {
  const proposal = ofThisRound(state, state.remembered.proposal)
  if (!proposal) return
  const seals = state.commits.matching(proposal.digest).map(({ seal }) => seal)
  if (seals.length < state.committee.quorum) return
  state.decided = true
  state.actions.push({ type: 'import', block: inRound(proposal.block, proposal.round, seals) })
}
