import type { Genesis } from '../../base/genesis.ts'
import type { Retention } from '../../base/retention.ts'
import { openChain } from './chain/chain.ts'
import { createChainSpec } from './chain/spec.ts'
import type { ChainReader } from './chain/types.ts'
import type { Consensus } from './consensus.ts'
import { posConsensus } from './engine/engine.ts'
import type { Clock, Host } from './host/host.ts'
import type { Monitor } from './monitor/monitor.ts'
import type { Origin } from './origin.ts'
import type { ClientParts } from './parts.ts'
import { createPool } from './pool/pool.ts'
import { qbftConsensus } from './qbft/consensus.ts'
import { PUBLIC_EXPOSURE } from './rpc/exposure.ts'
import { createFeeds } from './rpc/listening/feeds.ts'
import { standardMethods } from './rpc/methods.ts'
import { method } from './rpc/params.ts'
import { createRpcServer } from './rpc/server.ts'
import type { RpcMethods, RpcServer } from './rpc/types.ts'
import { createStateStore } from './state/store.ts'

interface ClientConfig {
  genesis: Genesis
  /** Without one a QBFT node is a follower. Under proof of stake the consensus client signs, and this is not read. */
  validatorKey?: Uint8Array
  /** What `web3_clientVersion` answers. */
  clientVersion: string
  /** Methods that only the host can answer. */
  extraMethods?: RpcMethods
  retention?: Retention
  /** It shows any caller but its operator only what a public endpoint should, and its pool only to trusted peers. */
  isPublic?: boolean
  /** Under QBFT, for validators behind sentries and for those sentries. */
  relaysVotes?: boolean
  origins?: readonly Origin[]
  monitor?: Monitor
}

export interface Client {
  readonly rpc: RpcServer
  readonly chain: ChainReader
  /** Ends its work and persists its state. The host then ends the process. */
  stop(): Promise<void>
}

/** Throws `InputError` for a genesis that the client cannot run. */
export function consensusOf(genesis: Genesis, clock: Pick<Clock, 'wallMs'>, parts: ClientParts = {}): Consensus {
  return genesis.qbft ? qbftConsensus(genesis, clock, parts) : posConsensus(genesis)
}

/** Opens the chain on the host's disk, and joins the network. */
export async function startClient(bare: Host, config: ClientConfig, parts: ClientParts = {}): Promise<Client> {
  const {
    genesis,
    validatorKey,
    clientVersion,
    extraMethods,
    retention,
    isPublic,
    relaysVotes,
    origins = [],
    monitor,
  } = config
  const host = monitor ? watched(bare, monitor) : bare
  const { rules, start } = consensusOf(genesis, host.clock, parts)
  for (const origin of origins) await origin.prepare?.(host)
  const state = createStateStore(host.disk, { overlay: parts.overlay, isPruning: retention !== undefined })
  const chain = await openChain({ host, spec: createChainSpec(genesis), rules, state, retention, parts: parts.chain })
  for (const origin of origins) await origin.fill?.(host, chain, rules)
  const pool = createPool({ host, chain, rules, reclaimer: parts.reclaimer })
  const consensus = start({ host, chain, pool, validatorKey, clientVersion, isPublic, relaysVotes })
  const methods: RpcMethods = {
    ...standardMethods({ host, chain, rules, pool, eth: consensus.eth, clientVersion }, parts),
    ...consensus.methods,
    debug_resources: method([], () => [chain, pool, consensus, rpc].flatMap((part) => part.usage())),
    ...extraMethods,
  }
  const rpc = createRpcServer({
    host,
    methods,
    feeds: createFeeds({ host, chain, pool, parts }),
    exposure: isPublic ? (parts.exposure ?? PUBLIC_EXPOSURE) : undefined,
    gates: [parts.gate, monitor?.timing(host.clock)].filter((gate) => gate !== undefined),
    parts,
  })
  monitor?.watch({ host, chain, pool, consensus, rpc })
  host.network.open(consensus.handlers)

  return {
    rpc,
    chain,
    async stop() {
      rpc.close()
      consensus.stop()
      await chain.close()
    },
  }
}

function watched(host: Host, monitor: Monitor): Host {
  return {
    ...host,
    emit(event) {
      host.emit(event)
      monitor.observe(event)
    },
  }
}
