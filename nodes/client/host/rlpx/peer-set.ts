import { connect, type Socket } from 'node:net'
import { DISCONNECT_REASON } from '@ethereumjs/devp2p'
import { type Hex, shortHex } from '../../../../base/hex.ts'
import { formatAddress } from '../address.ts'
import type { Host, Task } from '../host.ts'
import { Connection, type Ending, type LocalNode, type RemoteNode } from './connection.ts'
import { Dialer } from './dialer.ts'
import { replaces } from './duplicates.ts'
import type { Enode } from './enode.ts'
import { Initiator } from './handshake.ts'
import { type Handlers, type Protocols, startProtocols } from './protocols.ts'

const UNTRUSTED_PEERS_MAX = 25
/** Besides one for each trusted peer. */
const INBOUND_HANDSHAKES_MAX = 64

interface PeerSetOptions {
  local: LocalNode
  /** Each id once, and not our own. */
  trustedPeers: readonly Enode[]
  handlers: Handlers
  run(task: Task): void
  log: Host['log']
}

export interface PeerSet {
  accept(socket: Socket): void
  size(): number
  /** Resolves when every socket has closed, and the handlers have heard of it. */
  close(): Promise<void>
}

/** Keeps one connection to each trusted peer, and to as many others as fit. It starts to dial at once. */
export function startPeerSet({ local, trustedPeers, handlers, run, log }: PeerSetOptions): PeerSet {
  /** Every connection whose socket is still open, with the promise of its closing. */
  const open = new Map<Connection, Promise<unknown>>()
  const inboundHandshakes = new Set<Connection>()
  const peers = new Map<Hex, Connection>()
  const dialers = new Map(trustedPeers.map((enode) => [enode.id, startDialer(enode)]))
  let isClosed = false

  function startDialer({ id, host, port }: Enode): Dialer {
    const initiator = new Initiator(local, id)
    return new Dialer(() => attach(connect({ host, port, noDelay: true }), formatAddress(host, port), initiator))
  }

  function attach(socket: Socket, address: string, initiator?: Initiator): Connection {
    let id = initiator?.remoteId
    let protocols: Protocols | undefined
    const fields = () => ({ peer: id && shortHex(id), address })

    function greeted(remote: RemoteNode): void {
      id = remote.id
      inboundHandshakes.delete(connection)
      if (!admit(connection, id)) return
      const shared = remote.capabilities.map(({ name, version }) => `${name}/${version}`).join(' ')
      log('info', 'peer connected', { ...fields(), protocols: shared, client: remote.clientVersion })
      protocols = startProtocols(connection, remote, handlers, run)
    }

    function ended({ reason, isFault }: Ending): void {
      inboundHandshakes.delete(connection)
      const dialer = id && dialers.get(id)
      if (isFault) log('warn', 'dropping a peer', { ...fields(), reason })
      else if (protocols) log('info', 'peer disconnected', { ...fields(), reason })
      else if (!initiator) log('debug', 'an inbound connection came to nothing', { ...fields(), reason })
      else if (dialer && !dialer.hasFailed && !isClosed && !peers.has(initiator.remoteId)) {
        dialer.hasFailed = true
        log('info', 'cannot reach a peer; dialling on', { ...fields(), reason })
      }
      protocols?.disconnected()
      if (id && peers.get(id) === connection) {
        peers.delete(id)
        dialer?.disconnected()
      }
      if (initiator) dialer?.attemptEnded()
    }

    const message: Protocols['message'] = (...received) => protocols?.message(...received)
    const connection = new Connection(socket, local, { greeted, message, ended }, initiator)
    const closed = new Promise((resolve) => socket.once('close', resolve))
    open.set(connection, closed)
    closed.then(() => open.delete(connection))
    return connection
  }

  /** Makes this the peer's one connection, or closes it. */
  function admit(connection: Connection, id: Hex): boolean {
    const held = peers.get(id)
    if (held && !replaces(connection, held, local.id, id)) {
      connection.close('there is a connection to it already', DISCONNECT_REASON.ALREADY_CONNECTED)
      return false
    }
    if (!held && !dialers.has(id) && untrustedCount() >= UNTRUSTED_PEERS_MAX) {
      connection.close(`there are ${UNTRUSTED_PEERS_MAX} untrusted peers already`, DISCONNECT_REASON.TOO_MANY_PEERS)
      return false
    }
    peers.set(id, connection)
    dialers.get(id)?.connected()
    held?.close('another connection replaces this one', DISCONNECT_REASON.ALREADY_CONNECTED)
    return true
  }

  function untrustedCount(): number {
    return [...peers.keys()].filter((id) => !dialers.has(id)).length
  }

  return {
    accept(socket) {
      // Who dials is not known yet. The oldest makes way, so that idle sockets cannot lock a trusted peer out.
      const [oldest] = inboundHandshakes
      if (inboundHandshakes.size >= INBOUND_HANDSHAKES_MAX + dialers.size) oldest?.close('too many handshakes at once')
      inboundHandshakes.add(attach(socket, formatAddress(socket.remoteAddress ?? 'unknown', socket.remotePort ?? 0)))
    },
    size: () => peers.size,
    async close() {
      isClosed = true
      for (const dialer of dialers.values()) dialer.stop()
      for (const connection of open.keys()) connection.close('this node is stopping', DISCONNECT_REASON.CLIENT_QUITTING)
      await Promise.all(open.values())
      await new Promise((resolve) => setImmediate(resolve))
    },
  }
}
