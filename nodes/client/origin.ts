import type { ByteSource } from '../../base/era/format.ts'
import { inOrder } from '../../base/era/layout.ts'
import { InputError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import { blocksInArchive } from './chain/archives.ts'
import { createRecordReader, markWrite } from './chain/block-records.ts'
import { InvalidBlockError } from './chain/errors.ts'
import { importFiled } from './chain/import-block.ts'
import { retryWhileDiskFails } from './chain/recovery.ts'
import type { Chain, ConsensusRules } from './chain/types.ts'
import type { Host } from './host/host.ts'
import type { SnapshotSource } from './snapshot/manifest.ts'
import { isVacant, restoreSnapshot, verifySnapshot } from './snapshot/restore.ts'

/** What a node starts from, in place of syncing it all. Each is used once on a disk, and throws `InputError`. */
export interface Origin {
  /** Before the chain is opened. */
  prepare?(host: Host): Promise<void>
  /** Before the node joins the network. */
  fill?(host: Host, chain: Chain, rules: ConsensusRules): Promise<void>
}

export function fromSnapshot(source: SnapshotSource, expected: { genesis?: Hex; digest?: Hex }): Origin {
  return {
    async prepare(host) {
      if (!isVacant(host.disk)) return
      const manifest = verifySnapshot(source, expected)
      await retryWhileDiskFails(host, () => restoreSnapshot(host.disk, source, manifest))
      host.log('info', 'restored a snapshot', { ...manifest.block, digest: manifest.digest })
    },
  }
}

/** `withSources` has the archives at hand for as long as its work lasts. */
export function fromArchives(withSources: (work: (sources: ByteSource[]) => Promise<void>) => Promise<void>): Origin {
  return {
    async fill(host, chain, rules) {
      if (createRecordReader(host.disk).isMarked('archived')) return
      await withSources(async (sources) => {
        // A damaged archive can show only at its end, so all are read through before any block is imported.
        for (const source of sources) for (const _ of blocksInArchive(source, rules));
        for (const source of inOrder(sources))
          for (const filed of blocksInArchive(source, rules)) {
            const importOne = async () => void (await importFiled(chain, rules, filed))
            await retryWhileDiskFails(host, importOne).catch(blameInput)
          }
      })
      await retryWhileDiskFails(host, async () => host.disk.write([markWrite('archived', true)]))
      host.log('info', 'imported the archives', { number: chain.head().header.number })
    },
  }
}

function blameInput(cause: unknown): never {
  throw cause instanceof InvalidBlockError ? new InputError(cause.message, { cause }) : cause
}
