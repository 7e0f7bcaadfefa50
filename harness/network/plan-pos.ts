import type { BeaconConfig } from '../../base/beacon.ts'
import { InputError } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { isAtLeast, spellOutForks, startingFork } from './forks.ts'
import { blobSenders, loadSenders, sidePayloadSenders } from './keys.ts'
import type { NetworkPlan, NodePlan } from './plan.ts'
import { planAlloc } from './plan-alloc.ts'
import { withSystemContracts } from './system-contracts.ts'

const DEFAULT_SLOT_MS = 500
const DEFAULT_SLOTS_PER_EPOCH = 8
/** Fixed, so that a plan does not depend on when it is made. */
const BEACON_GENESIS_MS = Date.UTC(2026, 0, 1)

/** A chain that is merged from block 0, and its beacon chain. */
export function planPos(config: NetworkConfig, base: Genesis, nodes: NodePlan[]): NetworkPlan {
  checkMerged(base)
  const genesis = withSystemContracts({
    ...base,
    ...spellOutForks(base),
    header: { ...base.header, difficulty: 0n },
    alloc: planAlloc(base, { senders: [...loadSenders(), ...blobSenders(), ...sidePayloadSenders()] }),
  })
  return { genesis, beacon: planBeacon(config, genesis, nodes), nodes }
}

function checkMerged(genesis: Genesis): void {
  const details = ['Set network.fork to run it on shanghai or later from block 0.']
  const fork = startingFork(genesis)
  if (!isAtLeast(fork, 'shanghai'))
    throw new InputError(`the genesis starts on ${fork}, and proof of stake needs shanghai or later`, { details })
  const late = genesis.forks.find((activation) => 'block' in activation && activation.block > 0)
  if (late)
    throw new InputError(`the genesis reaches ${late.fork} after block 0, so it is not merged from the start`, {
      details,
    })
}

function planBeacon(config: NetworkConfig, { header }: Genesis, nodes: NodePlan[]): BeaconConfig {
  const genesisTimeMs = Math.max(BEACON_GENESIS_MS, 1000 * Number(header.timestamp))
  if (!Number.isSafeInteger(genesisTimeMs))
    throw new InputError(`the genesis has the timestamp ${header.timestamp}, which no clock reaches`)
  return {
    genesisTimeMs,
    slotMs: config.blockTimeMs ?? DEFAULT_SLOT_MS,
    slotsPerEpoch: config.epochLength ?? DEFAULT_SLOTS_PER_EPOCH,
    validators: nodes.flatMap(({ role, key }) => (role === 'validator' ? [key.address] : [])).sort(),
  }
}
