import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { counted } from '../cache/counted.ts'
import { DecodeError } from '../chain/errors.ts'
import type { Host, Peer } from '../host/host.ts'
import type { Sync } from '../p2p/types.ts'
import { FutureMessages, type Received } from './future-messages.ts'
import { type Committee, flawOf } from './justification.ts'
import { decodeMessage, type Packet } from './message-codec.ts'
import type { Message } from './messages.ts'
import type { Peers } from './peers.ts'
import { Relay } from './relay.ts'
import { createSentry } from './sentry.ts'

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
  /** Without a recipient they go on waiting, and only a sentry passes them on. */
  open(committee: Committee, recipient: Recipient | undefined): void
}

interface InboxOptions {
  host: Pick<Host, 'clock' | 'log'>
  sync: Pick<Sync, 'notePeerHeight'>
  peers: Peers
  resendMs: number
  isSentry?: boolean
}

interface Sighting {
  messageHeight: number
  ownHeight: number
  atMs: number
}

const SIGHTINGS_MAX = 2048

// Nodes in one process are handed the very same packet bytes, n² times over, and can share their hash.
const ids = new WeakMap<Uint8Array, { code: number; id: string }>()

function idOf({ code, payload }: Packet): string {
  const known = ids.get(payload)
  if (known?.code === code) return known.id
  const id = `${code}${keccakHex(payload)}`
  ids.set(payload, { code, id })
  return id
}

export function createInbox({ host, sync, peers, resendMs, isSentry }: InboxOptions): Inbox {
  // For so long the same bytes are an echo. It is shorter than the time between re-sends, so those get through.
  const echoMs = resendMs / 2
  const sightings = new LRUCache<string, Sighting>(counted(SIGHTINGS_MAX))
  const relay = new Relay(host.clock, peers, resendMs)
  const passOn = isSentry ? createSentry(host.clock, peers, echoMs) : undefined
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
    const { message, packet } = received
    if (!committee || message.height < height || message.author === recipient?.address) return
    // A copy with its unsigned parts spoilt must take neither the true one's place nor its author's relays.
    const flaw = flawOf(message, committee)
    if (flaw) {
      host.log('debug', `ignored a ${message.kind}: ${flaw}`, { author: message.author, height: message.height })
    } else if (!recipient || message.height > height) {
      future.add(received, height)
      passOn?.(idOf(packet), received, committee.validators)
    } else {
      // On slow links an echo outlasts `echoMs`, and the messages of past rounds would go round for ever.
      if (!isRepeat || message.round + 1 >= recipient.round()) relay.offer(idOf(packet), received, committee.validators)
      recipient.deliver(message)
    }
  }

  const sight = (id: string, message: Message) =>
    sightings.set(id, { messageHeight: message.height, ownHeight: height, atMs: host.clock.monotonicMs() })

  return {
    receive(peer, packet) {
      const id = idOf(packet)
      relay.noteHolder(id, peer)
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
      relay.clear()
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
