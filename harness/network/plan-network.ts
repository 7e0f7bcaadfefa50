import { InputError } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import { GAS_LIMIT_MAX, GAS_LIMIT_MIN } from '../../base/genesis.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { encodeGenesisExtraData } from '../verify/qbft-header.ts'
import { baseGenesis } from './base-genesis.ts'
import { isAtLeast, startingFork } from './forks.ts'
import { nodePlan } from './keys.ts'
import type { NetworkPlan, NodePlan } from './plan.ts'
import { planAlloc } from './plan-alloc.ts'
import { planQbft } from './plan-qbft.ts'
import { planValidators } from './plan-validators.ts'

/** The nodes and the genesis of a devnet: the same for the same config, whatever the seed. Throws `InputError`. */
export function planNetwork(config: NetworkConfig): NetworkPlan {
  if (config.genesis && !config.genesis.qbft)
    throw new InputError('the genesis is not that of a QBFT chain: it has no config.qbft', {
      details: ['Add that section, as in "qbft": { "blockperiodseconds": 2, "requesttimeoutseconds": 4 }'],
    })
  const base = baseGenesis(config)
  checkRunnable(base)

  const nodes = [...numbered('v', 'validator', config.validators), ...numbered('f', 'follower', config.followers)]
  const { qbft, listed, contracts } = planValidators(config, nodes, planQbft(config))
  const header = { ...base.header, extraData: encodeGenesisExtraData(listed) }
  return { genesis: { ...base, qbft, header, alloc: planAlloc(base, contracts) }, nodes }
}

function numbered(prefix: string, role: NodePlan['role'], count: number): NodePlan[] {
  return Array.from({ length: count }, (_, index) => nodePlan(`${prefix}${index}`, role))
}

function checkRunnable(genesis: Genesis): void {
  const fork = startingFork(genesis)
  if (!isAtLeast(fork, 'constantinople'))
    throw new InputError(`the genesis starts on ${fork}, and the devnet's contracts need constantinople or later`, {
      details: ['Set network.fork to run it on a later fork.'],
    })
  const { gasLimit } = genesis.header
  if (gasLimit < GAS_LIMIT_MIN || gasLimit > GAS_LIMIT_MAX)
    throw new InputError(`no block is valid with a gas limit of ${gasLimit}: expected ${GAS_LIMIT_MIN} to 2^63-1`)
}
