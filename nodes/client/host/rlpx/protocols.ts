import { DISCONNECT_REASON } from '@ethereumjs/devp2p'
import type { Network, Peer, Task } from '../host.ts'
import type { SharedCapability } from './base-protocol.ts'
import type { Connection, RemoteNode } from './connection.ts'

export type Handlers = Parameters<Network['open']>[0]

/** The protocols of one connection, as the client's handlers see them. */
export interface Protocols {
  message(capability: SharedCapability, code: number, payload: Uint8Array): void
  disconnected(): void
}

export function startProtocols(
  connection: Connection,
  { id, capabilities }: RemoteNode,
  handlers: Handlers,
  run: (task: Task) => void,
): Protocols {
  let isDismissed = false
  // As in the simulator, each call is an event of its own: none starts inside another, and promises settle in between.
  const post = (task: Task) => void setImmediate(run, task)

  function createPeer({ name, version, firstCode, codeCount }: SharedCapability): Peer {
    return {
      id,
      version,
      send(code, payload) {
        if (code < 0 || code >= codeCount) throw new RangeError(`${name}/${version} has no message ${code}`)
        connection.send(firstCode + code, payload)
      },
      disconnect(reason) {
        isDismissed = true
        connection.close(reason, DISCONNECT_REASON.SUBPROTOCOL_ERROR)
      },
    }
  }

  const peers = new Map(capabilities.map((capability) => [capability.name, createPeer(capability)]))
  for (const [name, peer] of peers) post(() => handlers[name]?.connected(peer))

  return {
    message({ name }, code, payload) {
      const peer = peers.get(name)
      if (peer) post(() => (isDismissed ? undefined : handlers[name]?.message(peer, code, payload)))
    },
    disconnected() {
      for (const [name, peer] of peers) post(() => handlers[name]?.disconnected(peer))
    },
  }
}
