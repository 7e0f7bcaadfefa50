import type { ByteSource } from '../../../base/era/format.ts'
import { type BlockReader, readArchive } from '../../../base/era/read.ts'
import { listRoot } from '../state/list-root.ts'
import { bodyFromRlp, bodyMatches } from './block.ts'
import { headerFromRlp } from './header.ts'
import { encodeReceipt, receiptFromRlp } from './receipt.ts'
import { decodeRlp, encodeRlp, readList, UNBOUNDED } from './rlp.ts'
import type { Block, Body, ConsensusRules, Header } from './types.ts'

/** A block, and where in which file it begins. */
export interface FiledBlock {
  block: Block
  file: string
  offset: number
}

/** Throws `ArchiveError`, at the latest after the last block. */
export function* blocksInArchive(source: ByteSource, rules: Pick<ConsensusRules, 'hashOf'>): Generator<FiledBlock> {
  const reader: BlockReader<Header, Body> = {
    header(rlp) {
      const fields = headerFromRlp(decodeRlp(rlp, 'a header'))
      const { number, parentHash, difficulty } = fields
      return { fields, number, parentHash, difficulty, hash: rules.hashOf(fields) }
    },
    body(rlp, header) {
      const body = bodyFromRlp(decodeRlp(rlp, 'a body', UNBOUNDED))
      // geth writes the genesis block without its empty list of withdrawals.
      if (header.number === 0 && header.withdrawalsRoot) body.withdrawals ??= []
      if (!bodyMatches(header, body)) throw new Error('it is not the one that the header commits to')
      return body
    },
    receipts(rlp, { receiptsRoot }, isSlim) {
      const receipts = readList(decodeRlp(rlp, 'receipts', UNBOUNDED), 'receipts').map((item) => {
        if (isSlim) return encodeReceipt(receiptFromRlp(item))
        return Array.isArray(item) ? encodeRlp(item) : item
      })
      if (listRoot(receipts) !== receiptsRoot) throw new Error('they are not those that the header commits to')
      return receipts
    },
  }
  for (const { parsed, offset } of readArchive(source, reader))
    yield { block: { header: parsed.header, ...parsed.body }, file: source.name, offset }
}
