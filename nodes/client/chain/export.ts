import type { ArchivedBlock } from '../../../base/era/format.ts'
import { type ArchiveFile, type ArchiveOptions, defaultFormat, writeArchives } from '../../../base/era/write.ts'
import { InputError } from '../../../base/errors.ts'
import { bodyToRlp } from './block.ts'
import { encodeHeader } from './header.ts'
import { encodeReceipt } from './receipt.ts'
import { encodeRlp } from './rlp.ts'
import type { ChainReader } from './types.ts'

const NETWORK_NAMES: Record<string, string> = { 1: 'mainnet', 11155111: 'sepolia', 560048: 'hoodi' }

export type ExportOptions = Partial<ArchiveOptions> & { from?: number; to?: number }

/** Throws `InputError`. */
export function exportChain(chain: ChainReader, options: ExportOptions): Iterable<ArchiveFile> {
  const range = rangeToArchive(chain, options)
  const { chainId } = chain.spec
  const last = chain.header(chain.hashAt(range.to) ?? chain.genesisHash) ?? chain.head().header
  const {
    network = NETWORK_NAMES[`${chainId}`] ?? `chain${chainId}`,
    format = defaultFormat(last),
    blocksPerFile,
  } = options
  return writeArchives(blocksToArchive(chain, range), { network, format, blocksPerFile })
}

/** By default all that the node holds and that no reorg can take back. Throws `InputError`. */
function rangeToArchive(chain: ChainReader, asked: { from?: number; to?: number }): { from: number; to: number } {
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

function* blocksToArchive(chain: ChainReader, { from, to }: { from: number; to: number }): Generator<ArchivedBlock> {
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
