import { createServer } from 'node:net'
import { toHex } from '../../../../base/hex.ts'
import { publicKeyOf } from '../../../../base/signature.ts'
import type { Host, Network, Task } from '../host.ts'
import { listen } from '../listen.ts'
import { CAPABILITIES } from './base-protocol.ts'
import type { Enode } from './enode.ts'
import { type PeerSet, startPeerSet } from './peer-set.ts'

export interface RlpxOptions {
  privateKey: Uint8Array
  bindAddress: string
  /** 0 takes a free one. */
  port: number
  /** May include this node, so that all nodes of a network can be given one list. */
  trustedPeers: readonly Enode[]
  clientVersion: string
  /** Every call of a protocol's handler goes through this. */
  run(task: Task): void
  log: Host['log']
}

export interface RlpxNetwork extends Network {
  readonly port: number
  peerCount(): number
  /** Says goodbye to every peer, and leaves no socket or timer. */
  close(): Promise<void>
}

/** Peers over RLPx, without discovery. It takes its port at once, but turns callers away until it is opened. */
export async function createRlpxNetwork(options: RlpxOptions): Promise<RlpxNetwork> {
  const { privateKey, clientVersion, run, log } = options
  const id = toHex(publicKeyOf(privateKey))
  const others = options.trustedPeers.filter((enode) => enode.id !== id)
  const trustedPeers = [...new Map(others.map((enode) => [enode.id, enode])).values()]
  let peers: PeerSet | undefined
  let closing: Promise<unknown> | undefined

  const server = createServer({ noDelay: true }, (socket) => (peers ? peers.accept(socket) : socket.destroy()))
  const port = await listen(server, 'listen for peers', options)
  server.on('error', (error) => log('warn', 'cannot accept a peer', { reason: error.message }))

  return {
    id,
    port,
    knownPeerCount: () => trustedPeers.length,
    isTrusted: (peer) => trustedPeers.some((enode) => enode.id === peer),
    peerCount: () => peers?.size() ?? 0,
    open(handlers) {
      if (peers) throw new Error('the network is open already')
      if (closing) return
      const capabilities = CAPABILITIES.filter(({ name }) => handlers[name])
      const local = { privateKey, id, clientVersion, capabilities }
      peers = startPeerSet({ local, trustedPeers, handlers, run, log })
    },
    async close() {
      closing ??= Promise.all([new Promise((resolve) => server.close(resolve)), peers?.close()])
      await closing
    },
  }
}
