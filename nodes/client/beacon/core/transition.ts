import type { BeaconConfig } from '../../../../base/beacon.ts'
import { type Hex, ZERO_ADDRESS, ZERO_HASH } from '../../../../base/hex.ts'
import { attributesOf, deviationIn } from './attributes.ts'
import { account, boundariesAt } from './casper.ts'
import { ProtocolError, type State, type ValidatorChange, type VerifiedBlock } from './types.ts'

export function genesisState(config: BeaconConfig, genesis: { root: Hex; hash: Hex; timestamp: number }): State {
  const point = { slot: 0, number: 0, hash: genesis.hash, root: genesis.root }
  return {
    point,
    parentRoot: ZERO_HASH,
    proposer: ZERO_ADDRESS,
    timestamp: genesis.timestamp,
    nextWithdrawalIndex: 0,
    validators: config.validators.toSorted(),
    boundaries: [],
    justified: { ...point, epoch: 0 },
    finalized: point,
  }
}

/** Every rule but the execution of the payload. Throws `ProtocolError`. */
export function transition(config: BeaconConfig, parent: State, block: VerifiedBlock): State {
  const { slot, change, envelope } = block.message
  const refuse = (flaw: string) => new ProtocolError(`the block of slot ${slot} ${flaw}`)
  if (slot <= parent.point.slot) throw refuse('is not later than its parent')
  const attributes = attributesOf(config, parent, slot)
  if (block.signer !== attributes.suggestedFeeRecipient) throw refuse("is not signed by that slot's proposer")
  const field = deviationIn(envelope, parent, attributes)
  if (field) throw refuse(`has a payload with the wrong ${field}`)
  if (change && !canCarry(parent, change)) throw refuse('changes the validators in a way that is not open')

  const number = parent.point.number + 1
  const finality = account(config, parent, slot, block.votes)
  const pending = change ? { ...change, number } : parent.pending
  const isDue = pending && pending.number <= finality.finalized.number
  return {
    point: { slot, number, hash: envelope.payload.blockHash, root: block.root },
    parentRoot: parent.point.root,
    proposer: block.signer,
    timestamp: Number(attributes.timestamp),
    nextWithdrawalIndex: parent.nextWithdrawalIndex + attributes.withdrawals.length,
    validators: isDue ? changed(parent.validators, pending) : parent.validators,
    pending: isDue ? undefined : pending,
    boundaries: boundariesAt(config, parent, slot),
    ...finality,
  }
}

/** One at a time, so that two thirds of the set before and two thirds of the set after always overlap. */
export function canCarry({ pending, validators }: State, { address, add }: ValidatorChange): boolean {
  return !pending && validators.includes(address) !== add && (add || validators.length > 1)
}

/** All who are validators on some chain above this finalized block. */
export function membersAbove({ validators, pending }: State): Hex[] {
  return pending?.add ? changed(validators, pending) : validators
}

function changed(validators: readonly Hex[], { address, add }: ValidatorChange): Hex[] {
  return add ? [...validators, address].sort() : validators.filter((each) => each !== address)
}
