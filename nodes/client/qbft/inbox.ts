import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { DecodeError } from '../chain/errors.ts'
import type { Host, Peer } from '../host/host.ts'
import type { Sync } from '../p2p/types.ts'
import { FutureMessages, type Received } from './future-messages.ts'
import { type Committee, flawOf } from './justification.ts'
import { decodeMessage, type Packet } from './message-codec.ts'
import type { Message } from './messages.ts'
import type { Peers } from './peers.ts'

/** This node as a validator of the current height. */
export interface Recipient {
  readonly address: Hex
  round(): number
  deliver(message: Message): void
}

/** Decodes, filters, holds back and relays what peers send. */
interface Inbox {
  receive(peer: Peer, packet: Packet): void
  /** The head has moved. This height's messages wait for `open`. */
  moveTo(height: number): void
  /** Without a recipient they go on waiting, and none is relayed. */
  open(committee: Committee, recipient: Recipient | undefined): void
}

interface InboxOptions {
  host: Pick<Host, 'clock' | 'log'>
  sync: Pick<Sync, 'notePeerHeight'>
  peers: Peers
  /** For so long the same bytes are an echo. It is shorter than the time between re-sends, so those get through. */
  echoMs: number
}

interface Sighting {
  messageHeight: number
  ownHeight: number
  atMs: number
}

const SIGHTINGS_MAX = 2048
/** For each author, within `echoMs`. An honest one signs four messages a round. */
const RELAYS_MAX = 32

// Nodes in one process are handed the very same packet bytes, n² times over, and can share their hash.
const ids = new WeakMap<Uint8Array, { code: number; id: string }>()

function idOf({ code, payload }: Packet): string {
  const known = ids.get(payload)
  if (known?.code === code) return known.id
  const id = `${code}${keccakHex(payload)}`
  ids.set(payload, { code, id })
  return id
}

export function createInbox({ host, sync, peers, echoMs }: InboxOptions): Inbox {
  const sightings = new LRUCache<string, Sighting>({ max: SIGHTINGS_MAX })
  const relays = new Map<string, { sinceMs: number; count: number }>()
  const future = new FutureMessages()
  let height = 0
  /** The latest one known. It stands in for those of later heights, which cannot be known yet. */
  let committee: Committee | undefined
  let recipient: Recipient | undefined

  /** A node that has moved on may have use for what it had none for, so to it nothing is an echo. */
  function isEcho({ messageHeight, ownHeight, atMs }: Sighting): boolean {
    return messageHeight < height || (ownHeight === height && host.clock.monotonicMs() - atMs < echoMs)
  }

  function decode(peer: Peer, packet: Packet): Message | undefined {
    try {
      return decodeMessage(packet)
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error
      peer.disconnect(error.message)
      return undefined
    }
  }

  function noteHeight(peer: Peer, messageHeight: number): void {
    if (messageHeight > height) sync.notePeerHeight(peer.id, messageHeight - 1)
  }

  function route(received: Received, isRepeat: boolean): void {
    const { message, packet, from } = received
    if (!committee || message.height < height || message.author === recipient?.address) return
    // A copy with its unsigned parts spoilt must take neither the true one's place nor its author's relays.
    const flaw = flawOf(message, committee)
    if (flaw) {
      host.log('debug', `ignored a ${message.kind}: ${flaw}`, { author: message.author, height: message.height })
    } else if (!recipient || message.height > height) {
      future.add(received, height)
    } else {
      // On slow links an echo outlasts `echoMs`, and the messages of past rounds would go round for ever.
      if ((!isRepeat || message.round + 1 >= recipient.round()) && mayRelay(received))
        peers.send(packet, committee.validators, (peer, address) => peer !== from && address !== message.author)
      recipient.deliver(message)
    }
  }

  /** What comes straight from its author is counted apart, so that nobody can use up another's share by replays. */
  function mayRelay({ message: { author }, from }: Received): boolean {
    const share = `${author}/${peers.addressOf(from) === author}`
    const nowMs = host.clock.monotonicMs()
    const recent = relays.get(share)
    if (recent && nowMs - recent.sinceMs < echoMs) return ++recent.count <= RELAYS_MAX
    relays.set(share, { sinceMs: nowMs, count: 1 })
    return true
  }

  const sight = (id: string, message: Message) =>
    sightings.set(id, { messageHeight: message.height, ownHeight: height, atMs: host.clock.monotonicMs() })

  return {
    receive(peer, packet) {
      const id = idOf(packet)
      const earlier = sightings.get(id)
      if (earlier && isEcho(earlier)) return noteHeight(peer, earlier.messageHeight)
      const message = decode(peer, packet)
      if (!message) return
      noteHeight(peer, message.height)
      // Between two heights the committee is the old one, so all gets another hearing. Outsiders take up no room.
      if (recipient && committee?.validators.includes(message.author)) sight(id, message)
      route({ message, packet, from: peer }, earlier?.ownHeight === height)
    },

    moveTo(next) {
      height = next
      recipient = undefined
      relays.clear()
      future.prune(height)
    },

    open(current, validator) {
      committee = current
      recipient = validator
      if (!recipient) return
      for (const received of future.take(height)) {
        sight(idOf(received.packet), received.message)
        route(received, false)
      }
    },
  }
}
