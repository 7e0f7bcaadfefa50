import type { ArchivedBlock, ByteSource } from '../../../base/era/format.ts'
import { type BlockReader, readArchive } from '../../../base/era/read.ts'
import { InputError } from '../../../base/errors.ts'
import { listRoot } from '../state/list-root.ts'
import { bodyFromRlp, bodyMatches, bodyToRlp } from './block.ts'
import { encodeHeader, headerFromRlp } from './header.ts'
import { encodeReceipt, receiptFromRlp } from './receipt.ts'
import { decodeRlp, encodeRlp, readList, UNBOUNDED } from './rlp.ts'
import type { Block, Body, ChainReader, ConsensusRules, Header } from './types.ts'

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
      const receipts = readList(decodeRlp(rlp, 'receipts', UNBOUNDED), 'receipts').map((item) =>
        isSlim ? encodeReceipt(receiptFromRlp(item)) : Array.isArray(item) ? encodeRlp(item) : item,
      )
      if (listRoot(receipts) !== receiptsRoot) throw new Error('they are not those that the header commits to')
      return receipts
    },
  }
  for (const { parsed, offset } of readArchive(source, reader))
    yield { block: { header: parsed.header, ...parsed.body }, file: source.name, offset }
}

/** By default all that the node holds and that no reorg can take back. Throws `InputError`. */
export function rangeToArchive(
  chain: ChainReader,
  asked: { from?: number; to?: number },
): { from: number; to: number } {
  const head = chain.head().header.number
  // The genesis block is never pruned.
  const oldest = chain.oldest().block > 1 ? chain.oldest().block : 0
  const { from = oldest, to = chain.finalized()?.header.number ?? head } = asked
  if (Math.max(from, to) > head) throw new InputError(`block ${Math.max(from, to)} is above the head, ${head}`)
  if (from > to) throw new InputError(`there are no blocks from ${from} to ${to}`)
  if (from < oldest && to > 0)
    throw new InputError(`block ${Math.max(from, 1)} has been pruned: the oldest that this node holds is ${oldest}`)
  return { from, to }
}

export function* blocksToArchive(
  chain: ChainReader,
  { from, to }: { from: number; to: number },
): Generator<ArchivedBlock> {
  for (let number = from; number <= to; number++) {
    const hash = chain.hashAt(number)
    const [block, receipts] = hash ? [chain.block(hash), chain.receipts(hash)] : []
    if (!block || !receipts) throw new InputError(`the node's data lacks block ${number}`)
    const { header } = block
    yield {
      number,
      hash: block.hash,
      parentHash: header.parentHash,
      difficulty: header.difficulty,
      totalDifficulty: chain.totalDifficulty(block.hash),
      header: encodeHeader(header),
      body: encodeRlp(bodyToRlp(block)),
      receipts: receipts.map(encodeReceipt),
    }
  }
}
