import type { Hex } from '../../../base/hex.ts'
import { withinBudget } from '../chain/budget.ts'
import { FutureBlockError } from '../chain/errors.ts'
import type { Block, Chain, HashedBlock } from '../chain/types.ts'
import type { Clock } from '../host/host.ts'
import type { Pool } from '../pool/types.ts'
import { encodeExtraData, type ValidatorVote } from './extra-data.ts'
import { QBFT_MIX_HASH } from './hashes.ts'
import type { QbftRules } from './rules.ts'
import { earliestTimestamp } from './schedule.ts'
import { type Tally, usefulVotes } from './tally.ts'

/** Throws `FutureBlockError` while the clock is short of the earliest timestamp that the block may have. */
export type BuildBlock = (parent: HashedBlock, coinbase: Hex, round: number) => Promise<Block>

interface BlockBuilderOptions {
  clock: Clock
  chain: Chain
  rules: QbftRules
  pool: Pick<Pool, 'select'>
  proposals: ReadonlyMap<Hex, boolean>
  /** How long it may go on adding transactions. */
  budgetMs: number
}

const VANITY = new TextEncoder().encode('chainquake'.padStart(32, '\0'))

export function createBlockBuilder(options: BlockBuilderOptions): BuildBlock {
  const { clock, chain, rules, pool, proposals, budgetMs } = options
  let votesCast = 0

  function nextVote(tally: Tally, voter: Hex): ValidatorVote | undefined {
    const votes = usefulVotes(tally, voter, proposals)
    return votes.length === 0 ? undefined : votes[votesCast++ % votes.length]
  }

  return async (parent, coinbase, round) => {
    const number = parent.header.number + 1
    const settings = rules.schedule.at(number)
    const tally = await rules.tallyAfter(chain, parent.hash)
    const timestamp = BigInt(Math.floor(clock.wallMs() / 1000))
    const earliest = earliestTimestamp(parent.header, settings)
    if (timestamp < earliest) throw new FutureBlockError(`the clock has not reached timestamp ${earliest}`)

    const takesVote = !settings.contract && number % rules.schedule.epochLength !== 0
    const extraData = encodeExtraData({
      vanity: VANITY,
      validators: settings.contract ? [] : tally.validators,
      vote: takesVote ? nextVote(tally, coinbase) : undefined,
      round,
      seals: [],
    })
    return chain.build(
      parent.hash,
      { timestamp, coinbase, extraData, difficulty: 1n, mixHash: QBFT_MIX_HASH },
      withinBudget(pool.select(), clock, budgetMs),
    )
  }
}
