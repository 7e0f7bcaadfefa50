import type { Genesis } from '../../base/genesis.ts'
import { openChain } from './chain/chain.ts'
import { createChainSpec } from './chain/spec.ts'
import type { Consensus } from './consensus.ts'
import { posConsensus } from './engine/engine.ts'
import type { Clock, Host } from './host/host.ts'
import type { ClientParts } from './parts.ts'
import { createPool } from './pool/pool.ts'
import { qbftConsensus } from './qbft/consensus.ts'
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
}

export interface Client {
  readonly rpc: RpcServer
  /** Ends its work and persists its state. The host then ends the process. */
  stop(): Promise<void>
}

/** Throws `InputError` for a genesis that the client cannot run. */
export function consensusOf(genesis: Genesis, clock: Pick<Clock, 'wallMs'>, parts: ClientParts = {}): Consensus {
  return genesis.qbft ? qbftConsensus(genesis, clock, parts) : posConsensus(genesis)
}

/** Opens the chain on the host's disk, and joins the network. */
export async function startClient(host: Host, config: ClientConfig, parts: ClientParts = {}): Promise<Client> {
  const { genesis, validatorKey, clientVersion, extraMethods } = config
  const { rules, start } = consensusOf(genesis, host.clock, parts)
  const state = createStateStore(host.disk, { overlay: parts.overlay })
  const chain = await openChain({ host, spec: createChainSpec(genesis), rules, state, parts: parts.chain })
  const pool = createPool({ host, chain, rules, reclaimer: parts.reclaimer })
  const consensus = start({ host, chain, pool, validatorKey, clientVersion })
  const methods: RpcMethods = {
    ...standardMethods({ host, chain, rules, pool, eth: consensus.eth, clientVersion }, parts),
    ...consensus.methods,
    debug_resources: method([], () => [chain, pool, consensus, rpc].flatMap((part) => part.usage())),
    ...extraMethods,
  }
  const rpc = createRpcServer({ host, methods, feeds: createFeeds({ host, chain, pool, parts }), parts })
  host.network.open(consensus.handlers)

  return {
    rpc,
    async stop() {
      rpc.close()
      consensus.stop()
      await chain.close()
    },
  }
}
