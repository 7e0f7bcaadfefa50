import { type Hex, toHex } from '../../../base/hex.ts'
import { encodeHeader } from '../chain/header.ts'
import type { ChainReader, Header } from '../chain/types.ts'
import type { StateView } from '../state/types.ts'
import { collectNodes, type ReadSiblings, readSiblings } from './trie-nodes.ts'
import type { Footprint, Witness } from './types.ts'

type Headers = Pick<ChainReader, 'header'>

/** The parts that can be replaced. Each throws for an item that it cannot find. */
export interface WitnessParts {
  collectCodes(parent: StateView, codeHashes: readonly Hex[]): Uint8Array[]
  /** The `count` ancestors that end with the parent, oldest first. */
  collectHeaders(blocks: Headers, parentHash: Hex, count: number): Header[]
  readSiblings: ReadSiblings
}

const collectCodes: WitnessParts['collectCodes'] = (parent, codeHashes) => codeHashes.map((hash) => parent.code(hash))

export const collectHeaders: WitnessParts['collectHeaders'] = (blocks, parentHash, count) => {
  const newestFirst: Header[] = []
  for (let hash = parentHash; newestFirst.length < count; ) {
    const header = blocks.header(hash)
    if (!header) throw new Error(`the witness needs the header of ancestor ${hash}, which is missing`)
    newestFirst.push(header)
    hash = header.parentHash
  }
  return newestFirst.reverse()
}

type BuildWitness = (parentHash: Hex, parent: StateView, footprint: Footprint) => Witness

/** Only reads: it executes nothing and keeps nothing. */
export function createWitnessBuilder(blocks: Headers, replaced?: Partial<WitnessParts>): BuildWitness {
  const parts: WitnessParts = { collectCodes, collectHeaders, readSiblings, ...replaced }
  return (parentHash, parent, footprint) => ({
    state: collectNodes(parent, footprint, parts.readSiblings),
    codes: parts.collectCodes(parent, footprint.codeHashes).map(toHex).sort(),
    headers: parts
      .collectHeaders(blocks, parentHash, footprint.ancestorCount)
      .map((header) => toHex(encodeHeader(header))),
  })
}
