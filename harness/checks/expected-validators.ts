import { messageOf } from '../../base/errors.ts'
import { type Hex, lowerHex } from '../../base/hex.ts'
import { viemUtils } from '../../base/viem-utils.ts'
import type { History } from '../history/history.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'
import { readExtraData } from '../verify/qbft-header.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'
import { freshTally, type Tally, tallyAfter } from '../verify/qbft-tally.ts'
import { blocksByHeight, gapBelow, type Reexecution, reexecute } from '../verify/reexecution.ts'
import { MalformedError, orMalformed } from '../verify/rlp-reader.ts'

const GET_VALIDATORS = '0xb7ab4db5'

/** A validator set, or why it cannot be known. */
export type ExpectedSet = Tally | { unknown: string }

/** By block hash, who seals that block's child. A block for which the history cannot tell is absent. */
export async function expectedValidators(history: History): Promise<Map<Hex, Hex[]>> {
  const known = new Map<Hex, Hex[]>()
  if (!history.genesis.qbft) return known
  const setAfter = await validatorSets(history)
  for (const { block } of history.all('block')) {
    const set = setAfter(block.hash)
    if ('validators' in set) known.set(block.hash, set.validators)
  }
  return known
}

const computed = new WeakMap<History, Map<Hex, ExpectedSet>>()

/**
 * Gives the set that seals a block's child, from the genesis, the votes and the contract. What a header lists or a
 * node answers plays no part. Only contract mode executes blocks.
 */
export async function validatorSets(history: History): Promise<(hash: Hex) => ExpectedSet> {
  const sets = computed.get(history) ?? new Map<Hex, ExpectedSet>()
  computed.set(history, sets)
  let oracle: Reexecution | undefined

  for (const { block } of blocksByHeight(history)) {
    if (sets.has(block.hash)) continue
    const { contract, validators } = qbftSettingsAt(history.genesis, Number(block.number) + 1)
    let set: ExpectedSet | undefined
    if (contract) {
      oracle ??= await reexecute(history)
      if (oracle.hasReached(block.hash)) set = await contractSet(oracle, block.hash, contract)
    } else set = validators ? freshTally(validators) : votedSet(history, block, sets.get(block.parentHash))
    // A block with a gap below it stays out, because the gap may yet be filled.
    if (set) sets.set(block.hash, set)
  }
  return (hash) => sets.get(hash) ?? { unknown: gapBelow(history, hash) }
}

function votedSet({ genesis }: History, block: RpcBlock, before: ExpectedSet | undefined): ExpectedSet | undefined {
  const number = Number(block.number)
  if (number === 0) return freshTally(readExtraData(genesis.header.extraData).validators)
  if (!before || 'unknown' in before) return before
  const extra = orMalformed(() => readExtraData(block.extraData))
  if (extra instanceof MalformedError)
    return { unknown: `the vote of block ${number} cannot be read: ${extra.message}` }
  const { epochLength } = qbftSettingsAt(genesis, number)
  return tallyAfter(before, { number, coinbase: block.miner, vote: extra.vote }, epochLength)
}

/** What the contract answers on the oracle's state after this block. */
export async function contractSet(oracle: Reexecution, hash: Hex, contract: Hex): Promise<ExpectedSet> {
  const outcome = oracle.outcome(hash)
  if (outcome.kind !== 'executed') return { unknown: outcome.reason }
  try {
    const answer = await oracle.call(hash, contract, GET_VALIDATORS)
    if (answer === '0x') throw new Error('it returned no data')
    const [addresses] = viemUtils().decodeAbiParameters([{ type: 'address[]' }], answer)
    return freshTally(addresses.map(lowerHex))
  } catch (error) {
    return { unknown: `getValidators() of ${contract} failed: ${messageOf(error).split('\n')[0]}` }
  }
}
