import type { EngineCall } from '../../../base/engine-api.ts'
import type { Cancel, Host, Peer } from '../host/host.ts'
import { ERROR_CODE, RpcError } from '../rpc/errors.ts'
import type { RpcMethods } from '../rpc/types.ts'
import { askGenesisHash } from './execution.ts'
import { createAttempt } from './faults.ts'
import { beaconMethods } from './methods.ts'
import { BeaconNode, type BeaconOptions } from './node.ts'
import { Storage } from './storage.ts'

const RETRY_MS = 100

/** Resolves whether or not the execution client answers yet. Until it does, the methods answer with an error. */
export async function startBeacon(
  host: Host,
  options: BeaconOptions,
): Promise<{ methods: RpcMethods; stop(): Promise<void> }> {
  const storage = new Storage(host.disk)
  const peers = new Set<Peer>()
  let node: BeaconNode | undefined
  let cancelRetry: Cancel | undefined
  let isStopped = false

  const attempt = createAttempt((...line) => isStopped || host.log(...line))
  const engine: EngineCall = async (method, params) => {
    const answer = isStopped ? undefined : await options.engine(method, params)
    if (isStopped) throw new Error('the node is stopping')
    return answer
  }

  async function meetClient(): Promise<void> {
    await attempt('reach the execution client', async () => {
      const genesisHash = await askGenesisHash(engine)
      node = new BeaconNode(host, { ...options, engine }, { genesisHash, storage, peers, attempt })
      node.start()
    })
    if (!node && !isStopped) cancelRetry = host.clock.after(RETRY_MS, meetClient)
  }

  function started(): BeaconNode {
    if (node) return node
    throw new RpcError(
      ERROR_CODE.unavailable,
      isStopped ? 'it is stopping' : 'its execution client has not answered yet',
    )
  }

  await meetClient()
  host.network.open({
    beacon: {
      connected(peer) {
        peers.add(peer)
        node?.gossip.greet(peer)
      },
      message: (peer, code, payload) => (peers.has(peer) ? node?.gossip.receive(peer, code, payload) : undefined),
      disconnected(peer) {
        peers.delete(peer)
        node?.fetcher.forget(peer)
      },
    },
  })

  return {
    methods: beaconMethods(started),
    async stop() {
      isStopped = true
      cancelRetry?.()
      node?.stop()
      node = undefined
      storage.close()
    },
  }
}
