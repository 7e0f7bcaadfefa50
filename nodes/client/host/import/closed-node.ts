import type { Genesis } from '../../../../base/genesis.ts'
import { openChain } from '../../chain/chain.ts'
import { createChainSpec } from '../../chain/spec.ts'
import type { Chain, ConsensusRules } from '../../chain/types.ts'
import { consensusOf } from '../../client.ts'
import { createStateStore } from '../../state/store.ts'
import type { Claim } from '../disk/data-folder.ts'
import type { Host, Network } from '../host.ts'
import { openDisk, realHost } from '../real-host.ts'
import type { Surroundings } from '../run-program.ts'
import { createTasks } from '../tasks.ts'

// Work on the data folder of a node that is not running.

const NO_PEERS: Network = { id: '0x', knownPeerCount: () => 0, isTrusted: () => false, open: () => {} }

/** `failure` aborts if work in the background fails. Throws `InputError`. */
export async function withDataFolder<T>(
  folder: string,
  claim: Claim,
  work: (host: Host, failure: AbortSignal) => Promise<T>,
): Promise<T> {
  const closers: (() => Promise<void>)[] = []
  const failure = new AbortController()
  const surroundings: Surroundings = {
    tasks: createTasks((error) => failure.abort(error)),
    log: () => {},
    onStop: (close) => closers.push(close),
  }
  try {
    const disk = await openDisk(folder, claim, surroundings)
    return await work(realHost({ disk, network: NO_PEERS, emit: () => {} }, surroundings), failure.signal)
  } finally {
    for (const close of closers.toReversed()) await close()
  }
}

/** On a vacant disk it begins the chain. */
export async function withChain<T>(
  host: Host,
  genesis: Genesis,
  work: (chain: Chain, rules: ConsensusRules) => Promise<T>,
): Promise<T> {
  const { rules } = consensusOf(genesis, host.clock)
  const chain = await openChain({ host, spec: createChainSpec(genesis), rules, state: createStateStore(host.disk) })
  return work(chain, rules).finally(() => chain.close())
}
