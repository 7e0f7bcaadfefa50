import { InputError } from '../../../../base/errors.ts'
import type { Hex } from '../../../../base/hex.ts'
import { openChain } from '../../chain/chain.ts'
import { ForkChoiceError, FutureBlockError, InvalidBlockError, UnknownParentError } from '../../chain/errors.ts'
import { importBlock } from '../../chain/import-block.ts'
import { createChainSpec } from '../../chain/spec.ts'
import { consensusOf } from '../../client.ts'
import { createStateStore } from '../../state/store.ts'
import { readChainFile } from '../chain-file.ts'
import type { Network } from '../host.ts'
import { openDisk, realHost } from '../real-host.ts'
import type { Surroundings } from '../run-program.ts'
import { createTasks } from '../tasks.ts'
import { blocksIn } from './block-file.ts'

const NO_PEERS: Network = { id: '0x', knownPeerCount: () => 0, open: () => {} }

export interface ImportOrder {
  files: string[]
  chain: string
  datadir: string
  /** Ends it after the block under way. */
  signal: AbortSignal
  onBlock(number: number): void
}

export interface ImportOutcome {
  imported: number
  known: number
  head: { number: number; hash: Hex }
  /** Why it stopped at a block that breaks a rule. */
  refusal?: string
}

/** The blocks before one that is refused stay. Throws `InputError`; for a damaged file, before the folder is touched. */
export async function importFiles(order: ImportOrder): Promise<ImportOutcome> {
  const { files, datadir, signal } = order
  const { genesis, genesisHash } = readChainFile(order.chain)
  for (const file of files) for await (const _ of blocksIn(file)) if (signal.aborted) break

  const closers: (() => Promise<void>)[] = []
  const failure = new AbortController()
  const surroundings: Surroundings = {
    tasks: createTasks((error) => failure.abort(error)),
    log: () => {},
    onStop: (close) => closers.push(close),
  }
  try {
    const disk = await openDisk(datadir, { genesisHash, givenFiles: [order.chain, ...files] }, surroundings)
    const host = realHost({ disk, network: NO_PEERS, emit: () => {} }, surroundings)
    const { rules } = consensusOf(genesis, host.clock)
    const chain = await openChain({ host, spec: createChainSpec(genesis), rules, state: createStateStore(disk, {}) })
    closers.push(() => chain.close())

    const counts = { imported: 0, known: 0 }
    const outcome = (refusal?: string) => ({
      ...counts,
      head: { number: chain.head().header.number, hash: chain.head().hash },
      refusal,
    })
    for (const file of files)
      for await (const { block, offset } of blocksIn(file)) {
        failure.signal.throwIfAborted()
        if (signal.aborted) return outcome()
        const subject = `${file}, at byte ${offset}: block ${block.header.number}`
        try {
          counts[await importBlock(chain, rules, block)]++
        } catch (error) {
          if (error instanceof InvalidBlockError) return outcome(`${subject} is invalid: ${error.message}`)
          if (
            !(
              error instanceof UnknownParentError ||
              error instanceof FutureBlockError ||
              error instanceof ForkChoiceError
            )
          )
            throw error
          throw new InputError(`${subject} does not go on from this chain: ${error.message}`, {
            details: [
              `The head is block ${chain.head().header.number}. Give the files in order, with their own genesis.`,
            ],
          })
        }
        order.onBlock(block.header.number)
      }
    return outcome()
  } finally {
    for (const close of closers.toReversed()) await close()
  }
}
