import { fromHex, type Hex } from '../../base/hex.ts'
import { addressOfPublicKey } from '../../base/signature.ts'
import { DecodeError } from '../client/chain/errors.ts'
import type { Host, Network, Peer, ProtocolHandler } from '../client/host/host.ts'
import { decodeMessage, encodeMessage, type Packet } from '../client/qbft/message-codec.ts'
import { createMessageSigner, type Message } from '../client/qbft/messages.ts'
import { badProposal } from './bad-proposal.ts'
import type { Conduct } from './conduct.ts'
import { equivocate } from './equivocate.ts'
import { forgeJustification } from './forge-justification.ts'
import type { Lie } from './lie.ts'

const SEEN_MAX = 256
const REPLAYS_PER_MESSAGE = 2

/**
 * Stands between an honest validator and its peers, and holds its key. Until it is given a conduct, it passes
 * everything on untouched.
 */
export function byzantineNetwork(
  host: Host,
  validatorKey: Uint8Array,
): { network: Network; setConduct(conduct: Conduct): void } {
  const signer = createMessageSigner(validatorKey)
  const random = host.random.fork('byzantine')
  const peers = new Map<Peer, { shown: Peer; address: Hex }>()
  const seen: Message[] = []
  let conduct: Conduct = {}
  const isHonest = () => Object.keys(conduct).length === 0

  function read(packet: Packet): Message | undefined {
    try {
      const message = decodeMessage(packet)
      if (seen.push(message) > SEEN_MAX) seen.shift()
      return message
    } catch (error) {
      if (error instanceof DecodeError) return undefined
      throw error
    }
  }

  function inPlaceOf(message: Message, to: Hex): Message[] {
    const { withhold } = conduct
    if (withhold?.kinds.includes(message.kind) && (withhold.from?.includes(to) ?? true)) return []
    if (message.author !== signer.address) return [message]
    const lies: (Lie | undefined)[] = [
      conduct.badProposal && badProposal(conduct.badProposal),
      conduct.equivocate && equivocate,
      conduct.forgeJustification && forgeJustification,
    ]
    const audience = [...new Set([...peers.values()].map(({ address }) => address))].sort()
    const occasion = { signer, to, audience, seen, random }
    const told = lies.reduce(
      (messages, lie) => (lie ? messages.flatMap((each) => lie(each, occasion)) : messages),
      [message],
    )
    const replays = conduct.replayMessages ? Array.from({ length: REPLAYS_PER_MESSAGE }, () => random.pick(seen)) : []
    return [...replays, ...told]
  }

  function intercept(handler: ProtocolHandler): ProtocolHandler {
    return {
      connected(peer) {
        const address = addressOfPublicKey(fromHex(peer.id))
        const send: Peer['send'] = (code, payload) => {
          const message = isHonest() ? undefined : read({ code, payload })
          if (!message) return peer.send(code, payload)
          const told = inPlaceOf(message, address)
          if (told.length !== 1 || told[0] !== message)
            host.emit({ type: 'misdeed', kind: message.kind, height: message.height })
          for (const packet of told.map(encodeMessage)) peer.send(packet.code, packet.payload)
        }
        const shown = { ...peer, send }
        peers.set(peer, { shown, address })
        return handler.connected(shown)
      },
      message(peer, code, payload) {
        if (!isHonest()) read({ code, payload })
        return handler.message(peers.get(peer)?.shown ?? peer, code, payload)
      },
      disconnected(peer) {
        const shown = peers.get(peer)?.shown ?? peer
        peers.delete(peer)
        handler.disconnected(shown)
      },
    }
  }

  const { network } = host
  return {
    network: {
      id: network.id,
      knownPeerCount: () => network.knownPeerCount(),
      isTrusted: (id) => network.isTrusted(id),
      open: ({ istanbul, ...others }) =>
        network.open({ ...others, ...(istanbul && { istanbul: intercept(istanbul) }) }),
    },
    setConduct(next) {
      conduct = next
    },
  }
}
