import type { Hex } from '../../base/hex.ts'
import { faultsTolerated } from '../client/qbft/committee.ts'
import { createRoundTiming } from '../client/qbft/round-timing.ts'
import { createValidatorSource } from '../client/qbft/validator-source.ts'
import type { Mutation } from './mutant.ts'

const NS_PER_MS = 1_000_000n

export const QBFT_MUTATIONS = {
  'quorum-too-small': () => ({ qbftRules: { quorumOf: (count) => 2 * faultsTolerated(count) + 1 } }),

  'prepared-block-ignored': () => ({ qbft: { pickPrepared: () => undefined } }),

  'votes-not-persisted': () => ({ qbft: { createWriteAheadLog: () => ({ load: () => ({}), save: async () => {} }) } }),

  'no-vote-after-sync': () => ({
    qbft: {
      async readyToVote(sync, chain) {
        const wasEmpty = chain.head().header.number === 0
        await sync.caughtUp
        if (wasEmpty && chain.head().header.number > 0) await new Promise(() => {})
      },
    },
  }),

  'round-timer-overflow': () => ({
    qbft: {
      createRoundTiming: (schedule) => ({
        ...createRoundTiming(schedule),
        askersNeeded: () => 1,
        timeoutMs(round) {
          const doubledNs = BigInt.asIntN(
            64,
            (BigInt(schedule.requestTimeoutMs) * NS_PER_MS) << BigInt(Math.min(round, 64)),
          )
          return Math.min(Number(doubledNs / NS_PER_MS), schedule.requestTimeoutMsMax)
        },
      }),
    },
  }),

  'validator-set-stale': () => ({
    qbftRules: {
      createValidatorSource(schedule) {
        const source = createValidatorSource(schedule)
        let cached: Hex[] = []
        return async (chain, blockHash) => {
          const tally = await source(chain, blockHash)
          if (!schedule.at((chain.header(blockHash)?.number ?? 0) + 1).contract) return tally
          if (tally.validators.some((address) => !cached.includes(address))) cached = tally.validators
          return { ...tally, validators: cached }
        }
      },
    },
  }),
} satisfies Record<string, Mutation>
