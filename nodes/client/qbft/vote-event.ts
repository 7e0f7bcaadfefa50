import type { NodeEvent } from '../../../base/node-events.ts'
import { blockHashOf } from './hashes.ts'
import type { Message } from './messages.ts'

export function voteEvent(message: Message): NodeEvent {
  const { kind, author, height, round } = message
  const vote = { type: 'vote', kind, author, height, round } as const
  if (message.kind === 'proposal') return { ...vote, digest: message.digest, hash: blockHashOf(message.block.header) }
  if (message.kind !== 'round-change') return Object.assign(vote, { digest: message.digest })
  const { prepared } = message
  return prepared ? { ...vote, digest: prepared.digest, preparedRound: prepared.round } : { ...vote, digest: null }
}
