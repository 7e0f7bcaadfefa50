import { statSync } from 'node:fs'
import { setImmediate } from 'node:timers/promises'
import { isUrl, withArchives } from '../../../../base/era/find.ts'
import { isArchiveName } from '../../../../base/era/folder.ts'
import { inOrder } from '../../../../base/era/layout.ts'
import { InputError } from '../../../../base/errors.ts'
import type { Hex } from '../../../../base/hex.ts'
import { blocksInArchive, type FiledBlock } from '../../chain/archives.ts'
import { InvalidBlockError } from '../../chain/errors.ts'
import { importFiled } from '../../chain/import-block.ts'
import type { Chain, ConsensusRules } from '../../chain/types.ts'
import { consensusOf } from '../../client.ts'
import { type ChainFile, readChainFile } from '../chain-file.ts'
import { blocksIn } from './block-file.ts'
import { withChain, withDataFolder } from './closed-node.ts'

interface ImportOrder {
  /** Files of RLP, or else archives: files, folders and URLs. */
  files: string[]
  chain: string
  datadir: string
  /** Ends it after the block under way. */
  signal: AbortSignal
  onBlock(number: number): void
}

interface ImportOutcome {
  imported: number
  known: number
  head: { number: number; hash: Hex }
  /** Why it stopped at a block that breaks a rule. */
  refusal?: string
}

/** The blocks before one that is refused stay. Throws `InputError`; for a damaged file, before the folder is touched. */
export async function importFiles(order: ImportOrder): Promise<ImportOutcome> {
  const { files, signal } = order
  const chainFile = readChainFile(order.chain)
  if (!files.some(holdsArchives))
    return importAll(
      order,
      chainFile,
      files.map((file) => () => blocksIn(file)),
    )
  const stray = files.find((file) => !holdsArchives(file))
  if (stray) throw new InputError(`${stray} is not named as an archive is: import it by itself`)
  const { rules } = consensusOf(chainFile.genesis, { wallMs: Date.now })
  return withArchives(
    files,
    (sources) =>
      importAll(
        order,
        chainFile,
        inOrder(sources).map((source) => () => blocksInArchive(source, rules)),
      ),
    signal,
  )
}

function holdsArchives(target: string): boolean {
  try {
    return isUrl(target) || isArchiveName(target) || statSync(target).isDirectory()
  } catch {
    return false
  }
}

async function importAll(
  { files, datadir, signal, chain: chainPath, onBlock }: ImportOrder,
  { genesis, genesisHash }: ChainFile,
  readings: (() => AsyncIterable<FiledBlock> | Iterable<FiledBlock>)[],
): Promise<ImportOutcome> {
  for (const read of readings)
    for await (const _ of read()) {
      // A signal is heard only between turns of the event loop.
      await setImmediate()
      if (signal.aborted) break
    }

  async function importInto(chain: Chain, rules: ConsensusRules, failure: AbortSignal): Promise<ImportOutcome> {
    const counts = { imported: 0, known: 0 }
    const outcome = (refusal?: string) => ({
      ...counts,
      head: { number: chain.head().header.number, hash: chain.head().hash },
      refusal,
    })
    for (const read of readings)
      for await (const filed of read()) {
        failure.throwIfAborted()
        if (signal.aborted) return outcome()
        try {
          counts[await importFiled(chain, rules, filed)]++
        } catch (error) {
          if (error instanceof InvalidBlockError) return outcome(error.message)
          throw error
        }
        onBlock(filed.block.header.number)
      }
    return outcome()
  }

  return withDataFolder(datadir, { genesisHash, givenFiles: [chainPath, ...files] }, (host, failure) =>
    withChain(host, genesis, (chain, rules) => importInto(chain, rules, failure)),
  )
}
