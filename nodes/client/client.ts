import type { Genesis } from '../../base/genesis.ts'
import { openChain } from './chain/chain.ts'
import { createChainSpec } from './chain/spec.ts'
import type { Host } from './host/host.ts'
import { startEth } from './p2p/eth.ts'
import { createPool } from './pool/pool.ts'
import { qbftMethods } from './qbft/rpc.ts'
import { createQbftRules } from './qbft/rules.ts'
import { startQbft } from './qbft/service.ts'
import { createFeeds } from './rpc/listening/feeds.ts'
import { standardMethods } from './rpc/methods.ts'
import { createRpcServer } from './rpc/server.ts'
import type { RpcMethods, RpcServer } from './rpc/types.ts'
import { createStateStore } from './state/store.ts'

interface ClientConfig {
  genesis: Genesis
  /** Without one the node is a follower. */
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

/** Opens the chain on the host's disk, and joins the network. */
export async function startClient(host: Host, config: ClientConfig): Promise<Client> {
  const { genesis, validatorKey, clientVersion, extraMethods } = config
  const rules = createQbftRules({ genesis, clock: host.clock })
  const chain = await openChain({ host, spec: createChainSpec(genesis), rules, state: createStateStore(host.disk) })
  const pool = createPool({ host, chain, rules })
  const eth = startEth({ host, chain, pool })
  const qbft = startQbft({ host, chain, rules, pool, sync: eth.sync, validatorKey })
  const methods = {
    ...standardMethods({ host, chain, rules, pool, eth, clientVersion }),
    ...qbftMethods({ host, chain, qbft }),
    ...extraMethods,
  }
  const rpc = createRpcServer({ host, methods, feeds: createFeeds({ host, chain, pool }) })
  host.network.open({ eth: eth.handler, istanbul: qbft.handler })

  return {
    rpc,
    async stop() {
      rpc.close()
      qbft.stop()
      eth.stop()
      await chain.close()
    },
  }
}
