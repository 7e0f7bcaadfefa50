import { type BeaconConfig, proposerOf, slotStartMs } from '../../../../base/beacon.ts'
import type { EngineWithdrawal, Envelope, PayloadAttributes } from '../../../../base/engine-api.ts'
import { fromHex, toHex, toQuantity, toWord } from '../../../../base/hex.ts'
import { keccak } from '../../../../base/keccak.ts'
import type { State } from './types.ts'

/** By the first byte of prevRandao. */
const WITHDRAWAL_COUNTS = [0, 0, 1, 2]
const GWEI_PER_STEP = 1000

/** All that the beacon chain decides of the payload of a child of `parent`. */
export function attributesOf(config: BeaconConfig, parent: State, slot: number): PayloadAttributes {
  const randao = keccak(fromHex(`${parent.point.root}${toWord(slot).slice(2)}`))
  return {
    timestamp: toQuantity(Math.max(parent.timestamp + 1, Math.floor(slotStartMs(config, slot) / 1000))),
    prevRandao: toHex(randao),
    suggestedFeeRecipient: proposerOf(parent.validators, slot),
    withdrawals: withdrawalsOf(parent, randao),
    parentBeaconBlockRoot: parent.point.root,
    slotNumber: toQuantity(slot),
  }
}

/** They sweep the validators. One in four is of nothing, and half of those go to an account that does not exist. */
function withdrawalsOf({ validators, nextWithdrawalIndex }: State, randao: Uint8Array): EngineWithdrawal[] {
  const [first = 0, ...draws] = randao
  return draws.slice(0, WITHDRAWAL_COUNTS[first % WITHDRAWAL_COUNTS.length]).map((draw, offset) => {
    const index = nextWithdrawalIndex + offset
    const validatorIndex = index % validators.length
    return {
      index: toQuantity(index),
      validatorIndex: toQuantity(validatorIndex),
      address: (draw % 8 !== 0 && validators[validatorIndex]) || toHex(randao.subarray(12)),
      amount: toQuantity(draw % 4 === 0 ? 0 : draw * GWEI_PER_STEP),
    }
  })
}

/** The first field in which a payload is not what was ordered. Whether its fork has a field is the client's to judge. */
export function deviationIn(envelope: Envelope, parent: State, ordered: PayloadAttributes): string | undefined {
  const { payload, parentBeaconBlockRoot = ordered.parentBeaconBlockRoot } = envelope
  const spell = (list: EngineWithdrawal[] = []) =>
    list.map(({ index, validatorIndex, address, amount }) => [index, validatorIndex, address, amount]).join()
  const fits = {
    parentHash: payload.parentHash === parent.point.hash,
    blockNumber: payload.blockNumber === toQuantity(parent.point.number + 1),
    timestamp: payload.timestamp === ordered.timestamp,
    prevRandao: payload.prevRandao === ordered.prevRandao,
    feeRecipient: payload.feeRecipient === ordered.suggestedFeeRecipient,
    withdrawals: spell(payload.withdrawals) === spell(ordered.withdrawals),
    parentBeaconBlockRoot: parentBeaconBlockRoot === ordered.parentBeaconBlockRoot,
    slotNumber: (payload.slotNumber ?? ordered.slotNumber) === ordered.slotNumber,
  }
  return Object.entries(fits).find(([, isRight]) => !isRight)?.[0]
}
