import { type ArchiveFile, type ArchiveOptions, defaultFormat, writeArchives } from '../../../base/era/write.ts'
import { blocksToArchive, rangeToArchive } from './archives.ts'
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
