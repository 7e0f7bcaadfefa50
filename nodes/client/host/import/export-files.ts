import { storeArchives } from '../../../../base/era/folder.ts'
import type { ArchiveFile } from '../../../../base/era/write.ts'
import { type ExportOptions, exportChain } from '../../chain/export.ts'
import { readChainFile } from '../chain-file.ts'
import { genesisOfFolder } from '../disk/data-folder.ts'
import { withChain } from './closed-node.ts'

/** Throws `InputError`. */
export async function exportFiles(
  order: ExportOptions & { chain: string; datadir: string; out: string },
  onFile: (file: ArchiveFile) => void,
): Promise<void> {
  const chainFile = readChainFile(order.chain)
  genesisOfFolder(order.datadir)
  await withChain(order.datadir, { ...chainFile, givenFiles: [] }, async ({ chain }) =>
    storeArchives(order.out, exportChain(chain, order), onFile),
  )
}
