import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import type { VoteKind } from '../../../base/node-events.ts'
import { addressOf } from '../../../base/signature.ts'
import { blockToRlp } from '../chain/block.ts'
import { encodeRlp, type RlpItem } from '../chain/rlp.ts'
import { signAs } from '../chain/signer.ts'
import type { Block } from '../chain/types.ts'
import { digestOf } from './hashes.ts'

export const MESSAGE_CODES = { proposal: 0x12, prepare: 0x13, commit: 0x14, 'round-change': 0x15 } as const

export interface Signed {
  height: number
  round: number
  author: Hex
  /** The payload and its signature as they were signed, to be passed on unchanged. */
  signed: RlpItem
}

export interface Prepare extends Signed {
  kind: 'prepare'
  digest: Hex
}

export interface Commit extends Signed {
  kind: 'commit'
  digest: Hex
  seal: Uint8Array
}

/** The signed part of a round change, which is all that a proposal repeats of it. */
export interface RoundClaim extends Signed {
  prepared: { round: number; digest: Hex } | undefined
}

/** The signature covers neither `block` nor `prepares`: anyone on the way can have changed them. */
export interface RoundChange extends RoundClaim {
  kind: 'round-change'
  block: Block | undefined
  prepares: Prepare[]
}

/** The signature covers the block, and neither list. */
export interface Proposal extends Signed {
  kind: 'proposal'
  block: Block
  digest: Hex
  roundChanges: RoundClaim[]
  prepares: Prepare[]
}

export type Message = Proposal | Prepare | Commit | RoundChange

/** Shows that a quorum prepared this block in this round. */
export interface Certificate {
  round: number
  block: Block
  prepares: Prepare[]
}

export type Justification = Pick<Proposal, 'roundChanges' | 'prepares'>
type Position = Pick<Signed, 'height' | 'round'>

/** Makes the four messages in their classic form. It signs whatever it is given. */
export interface MessageSigner {
  readonly address: Hex
  proposal(at: Position, block: Block, justification?: Justification): Proposal
  prepare(at: Position, digest: Hex): Prepare
  commit(at: Position, digest: Hex): Commit
  roundChange(at: Position, certificate?: Certificate): RoundChange
}

export function signingHash(kind: VoteKind, payload: RlpItem): Uint8Array {
  return keccak(encodeRlp([Uint8Array.of(MESSAGE_CODES[kind]), payload]))
}

export function createMessageSigner(privateKey: Uint8Array): MessageSigner {
  const author = addressOf(privateKey)

  function signedAs<Kind extends VoteKind>(kind: Kind, { height, round }: Position, ...rest: RlpItem[]) {
    const payload = [bigIntToBytes(height), bigIntToBytes(round), ...rest]
    return { kind, height, round, author, signed: [payload, signAs(author, signingHash(kind, payload), privateKey)] }
  }

  return {
    address: author,
    proposal: (at, block, { roundChanges, prepares } = { roundChanges: [], prepares: [] }) => ({
      ...signedAs('proposal', at, blockToRlp(block)),
      block,
      digest: digestOf(block.header),
      roundChanges,
      prepares,
    }),
    prepare: (at, digest) => ({ digest, ...signedAs('prepare', at, fromHex(digest)) }),
    commit(at, digest) {
      const seal = signAs(author, fromHex(digest), privateKey)
      return { digest, seal, ...signedAs('commit', at, fromHex(digest), seal) }
    },
    roundChange(at, certificate) {
      const prepared = certificate && { round: certificate.round, digest: digestOf(certificate.block.header) }
      return {
        ...signedAs('round-change', at, prepared ? [bigIntToBytes(prepared.round), fromHex(prepared.digest)] : []),
        prepared,
        block: certificate?.block,
        prepares: certificate?.prepares ?? [],
      }
    },
  }
}
