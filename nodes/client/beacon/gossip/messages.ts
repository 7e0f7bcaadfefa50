import { z } from 'zod'
import type { Peer } from '../../host/host.ts'
import { ProtocolError } from '../core/types.ts'
import * as schemas from '../schemas.ts'

const { address, blockRefs, hash, whole, BATCH_BLOCKS_MAX, VALIDATORS_MAX } = schemas

export const CODES = { status: 0, block: 1, votes: 2, getVotes: 3, getBranch: 4, branch: 5, branchEnd: 6 } as const

const BODIES = {
  status: z.object({
    genesisRoot: hash,
    /** The head first. */
    tips: blockRefs.min(1),
    /** The slot of the last attestation that it has of each validator. */
    voted: z.array(z.tuple([address, whole])).max(VALIDATORS_MAX),
  }),
  block: schemas.signedBlock,
  votes: schemas.signedAttestations,
  getVotes: z.array(address).max(VALIDATORS_MAX),
  getBranch: z.object({ tip: hash, known: blockRefs, count: whole.max(BATCH_BLOCKS_MAX), untilSlot: whole }),
  branch: schemas.signedBlocks,
  /** Ends every answer, so that one whose blocks were lost needs no timeout. */
  branchEnd: z.null(),
}

type Name = keyof typeof CODES
export type Body<Of extends Name> = z.output<(typeof BODIES)[Of]>
export type Message = { [Of in Name]: { name: Of; body: Body<Of> } }[Name]

const NAMES = new Map<number, Name>(Object.entries(CODES).map(([name, code]) => [code, name as Name]))

export function send<Of extends Name>(peers: Iterable<Peer>, name: Of, body: Body<Of>): void {
  const payload = schemas.encodeJson(body)
  for (const peer of peers) peer.send(CODES[name], payload)
}

/** Throws `ProtocolError`. */
export function decodeMessage(code: number, payload: Uint8Array): Message {
  const name = NAMES.get(code)
  if (!name) throw new ProtocolError(`there is no message ${code}`)
  try {
    return { name, body: BODIES[name].parse(schemas.decodeJson(payload)) } as Message
  } catch (cause) {
    throw new ProtocolError(`a ${name} message is malformed`, { cause })
  }
}
