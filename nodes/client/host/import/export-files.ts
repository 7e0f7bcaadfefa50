import { storeArchives } from '../../../../base/era/folder.ts'
import type { ArchiveFile } from '../../../../base/era/write.ts'
import { InputError } from '../../../../base/errors.ts'
import { type ExportOptions, exportChain } from '../../chain/export.ts'
import { isVacant } from '../../snapshot/restore.ts'
import { readChainFile } from '../chain-file.ts'
import { genesisOfFolder } from '../disk/data-folder.ts'
import { withChain, withDataFolder } from './closed-node.ts'

/** Throws `InputError`. */
export async function exportFiles(
  order: ExportOptions & { chain: string; datadir: string; out: string },
  onFile: (file: ArchiveFile) => void,
): Promise<void> {
  const { genesis, genesisHash } = readChainFile(order.chain)
  genesisOfFolder(order.datadir)
  await withDataFolder(order.datadir, { genesisHash, givenFiles: [] }, async (host) => {
    if (isVacant(host.disk)) throw new InputError(`the data folder ${order.datadir} holds no whole chain`)
    await withChain(host, genesis, async (chain) => storeArchives(order.out, exportChain(chain, order), onFile))
  })
}
