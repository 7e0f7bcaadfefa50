import { InputError } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import { GAS_LIMIT_MAX, GAS_LIMIT_MIN } from '../../base/genesis.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { encodeGenesisExtraData } from '../verify/qbft-header.ts'
import { baseGenesis } from './base-genesis.ts'
import { isAtLeast, newestFork, startingFork } from './forks.ts'
import { loadSenders } from './keys.ts'
import type { NetworkPlan } from './plan.ts'
import { planAlloc } from './plan-alloc.ts'
import { checkClients } from './plan-clients.ts'
import { hasSentries, planNodes } from './plan-nodes.ts'
import { planPos } from './plan-pos.ts'
import { planQbft } from './plan-qbft.ts'
import { planValidators } from './plan-validators.ts'

/** The nodes and the genesis of a devnet: the same for the same config, whatever the seed. Throws `InputError`. */
export function planNetwork(config: NetworkConfig): NetworkPlan {
  checkClients(config)
  const { beacon: beaconClient, client: defaultClient, history, gateway } = config
  return {
    ...planChain(config),
    beaconClient,
    defaultClient,
    defaultRetention: history === 'archive' ? undefined : history,
    hasSentries: hasSentries(config),
    gateway: gateway && { lagBlocksMax: gateway.lagBlocksMax, timeoutMs: gateway.timeoutMs },
  }
}

function planChain(config: NetworkConfig): NetworkPlan {
  if (config.genesis) checkConsensus(config.genesis, config.consensus)
  const base = baseGenesis(config)
  checkGasLimit(base)
  const nodes = planNodes(config)
  if (config.consensus === 'pos') return planPos(config, base, nodes)

  checkQbftForks(base)
  const { qbft, listed, contracts } = planValidators(config, nodes, planQbft(config))
  const header = { ...base.header, extraData: encodeGenesisExtraData(listed) }
  const alloc = planAlloc(base, { senders: loadSenders(), validatorContracts: contracts })
  return { genesis: { ...base, qbft, header, alloc }, nodes }
}

function checkConsensus({ qbft }: Genesis, consensus: NetworkConfig['consensus']): void {
  if (consensus === 'pos' && qbft)
    throw new InputError('the genesis is that of a QBFT chain, and this network has consensus: pos', {
      details: ['Remove its config.qbft section, or set consensus: qbft.'],
    })
  if (consensus === 'qbft' && !qbft)
    throw new InputError('the genesis is not that of a QBFT chain: it has no config.qbft', {
      details: [
        'For proof of stake, set consensus: pos.',
        'For QBFT, add that section, as in "qbft": { "blockperiodseconds": 2, "requesttimeoutseconds": 4 }',
      ],
    })
}

function checkQbftForks(genesis: Genesis): void {
  const fork = startingFork(genesis)
  if (!isAtLeast(fork, 'constantinople'))
    throw new InputError(`the genesis starts on ${fork}, and the devnet's contracts need constantinople or later`, {
      details: ['Set network.fork to run it on a later fork.'],
    })
  if (isAtLeast(newestFork(genesis), 'amsterdam'))
    throw new InputError('the genesis reaches amsterdam, which needs consensus: pos', {
      details: ['Set network.fork to run it on an earlier fork.'],
    })
}

function checkGasLimit({ header: { gasLimit } }: Genesis): void {
  if (gasLimit < GAS_LIMIT_MIN || gasLimit > GAS_LIMIT_MAX)
    throw new InputError(`no block is valid with a gas limit of ${gasLimit}: expected ${GAS_LIMIT_MIN} to 2^63-1`)
}
