import type { Genesis } from '../../../base/genesis.ts'
import type { Consensus } from '../consensus.ts'
import type { Clock } from '../host/host.ts'
import { startEth } from '../p2p/eth.ts'
import type { ClientParts } from '../parts.ts'
import { proposerOf } from './committee.ts'
import { tryDecodeExtraData } from './extra-data.ts'
import { knownHeader } from './known-header.ts'
import { qbftMethods } from './rpc.ts'
import { createQbftRules } from './rules.ts'
import { blockPeriodMs } from './schedule.ts'
import { startQbft } from './service.ts'

const ROUNDS_COUNTED_MAX = 10_000

/** Throws `InputError` for a genesis that it cannot run. */
export function qbftConsensus(genesis: Genesis, clock: Pick<Clock, 'wallMs'>, parts: ClientParts): Consensus {
  const rules = createQbftRules({ genesis, clock, parts: parts.qbftRules })
  return {
    rules,
    start({ host, chain, pool, validatorKey, isPublic, relaysVotes }) {
      const eth = startEth({ host, chain, pool, isPublic })
      const qbft = startQbft({ host, chain, rules, pool, sync: eth.sync, validatorKey, relaysVotes, parts: parts.qbft })
      return {
        eth,
        handlers: { eth: eth.handler, istanbul: qbft.handler },
        methods: qbftMethods({ host, chain, qbft }),
        usage: () => [],
        blockPeriodMs(number) {
          const settings = rules.schedule.at(number)
          return Math.max(blockPeriodMs(settings), 1000 * settings.emptyPeriodSeconds)
        },
        async missedProposers({ extraData, parentHash }) {
          const { round = 0 } = tryDecodeExtraData(extraData) ?? {}
          if (round === 0) return []
          const [validators, { coinbase }] = [await qbft.validators.after(parentHash), knownHeader(chain, parentHash)]
          return Array.from({ length: Math.min(round, ROUNDS_COUNTED_MAX) }, (_, each) =>
            proposerOf(validators, coinbase, each),
          )
        },
        stop() {
          qbft.stop()
          eth.stop()
        },
      }
    },
  }
}
