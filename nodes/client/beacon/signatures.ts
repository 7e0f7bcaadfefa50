import { LRUCache } from 'lru-cache'
import { fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { recoverAddress, sign } from '../../../base/signature.ts'
import {
  type Attestation,
  type Block,
  ProtocolError,
  type Signed,
  type Verified,
  type VerifiedBlock,
  type Vote,
} from './core/types.ts'
import { encodeJson } from './schemas.ts'

/** A vote comes once by itself and once more in a block, and in the simulator every node meets the same messages. */
const signers = new LRUCache<string, Hex>({ max: 1024 })

export const bare = <Message>({ message, signature }: Signed<Message>): Signed<Message> => ({ message, signature })

/** Signs and verifies for one chain. Messages must have come through their schema. */
export class Signatures {
  readonly #genesisRoot: Hex

  constructor(genesisRoot: Hex) {
    this.#genesisRoot = genesisRoot
  }

  sign<Message extends Block | Attestation>(message: Message, privateKey: Uint8Array): Signed<Message> {
    return { message, signature: toHex(sign(fromHex(this.#rootOf(message)), privateKey)) }
  }

  /** Throws `ProtocolError`. */
  verifyVote(signed: Signed<Attestation>): Vote {
    return this.#verify(signed)
  }

  /** Throws `ProtocolError`. */
  verifyBlock(signed: Signed<Block>): VerifiedBlock {
    return { ...this.#verify(signed), votes: signed.message.attestations.map((each) => this.#verify(each)) }
  }

  #verify<Message extends Block | Attestation>({ message, signature }: Signed<Message>): Verified<Message> {
    const root = this.#rootOf(message)
    const signer = signers.get(root + signature) ?? recoverAddress(fromHex(root), fromHex(signature))
    if (!signer) throw new ProtocolError(`a message of slot ${message.slot} has no valid signature`)
    signers.set(root + signature, signer)
    return { message, signature, root, signer }
  }

  #rootOf(message: Block | Attestation): Hex {
    return keccakHex(encodeJson([this.#genesisRoot, message]))
  }
}
