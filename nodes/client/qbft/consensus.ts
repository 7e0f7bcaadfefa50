import type { Genesis } from '../../../base/genesis.ts'
import type { Consensus } from '../consensus.ts'
import type { Clock } from '../host/host.ts'
import { startEth } from '../p2p/eth.ts'
import type { ClientParts } from '../parts.ts'
import { qbftMethods } from './rpc.ts'
import { createQbftRules } from './rules.ts'
import { startQbft } from './service.ts'

/** Throws `InputError` for a genesis that it cannot run. */
export function qbftConsensus(genesis: Genesis, clock: Pick<Clock, 'wallMs'>, parts: ClientParts): Consensus {
  const rules = createQbftRules({ genesis, clock, parts: parts.qbftRules })
  return {
    rules,
    start({ host, chain, pool, validatorKey }) {
      const eth = startEth({ host, chain, pool })
      const qbft = startQbft({ host, chain, rules, pool, sync: eth.sync, validatorKey, parts: parts.qbft })
      return {
        eth,
        handlers: { eth: eth.handler, istanbul: qbft.handler },
        methods: qbftMethods({ host, chain, qbft }),
        usage: () => [],
        stop() {
          qbft.stop()
          eth.stop()
        },
      }
    },
  }
}
