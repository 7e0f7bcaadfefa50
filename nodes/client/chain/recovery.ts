import { InputError } from '../../../base/errors.ts'
import type { Hex } from '../../../base/hex.ts'
import { DiskError, type Host } from '../host/host.ts'
import type { StateStore } from '../state/types.ts'
import {
  createRecordReader,
  FORMAT_VERSION,
  identityWrites,
  indexWrites,
  insertWrites,
  pointerWrite,
} from './block-records.ts'
import type { BlockReader } from './block-store.ts'
import { InvalidBlockError } from './errors.ts'
import type { Executor } from './executor.ts'
import { genesisBlock, genesisChanges } from './genesis-block.ts'
import { encodeRlp } from './rlp.ts'
import type { ChainSpec, ConsensusRules } from './types.ts'

const RETRY_DELAY_MS = 500

interface Collaborators {
  host: Host
  spec: ChainSpec
  rules: ConsensusRules
  state: StateStore
}

/**
 * Makes sure that the disk holds this chain's genesis block and state, and that all on it is synced. Waits for as
 * long as the disk fails. Returns the genesis hash; throws `InputError` for a disk that is not this chain's.
 */
export async function prepareDisk({ host, spec, rules, state }: Collaborators): Promise<Hex> {
  const records = createRecordReader(host.disk)
  const format = records.format()
  if (format !== undefined && format > FORMAT_VERSION)
    throw new InputError(`the node's data has format ${format}, and this version reads format ${FORMAT_VERSION}`, {
      details: ['Use a newer version, or start the node without its data.'],
    })

  if (records.isMarked('restoring'))
    throw new InputError("the node's data is a snapshot that was only half restored", {
      details: ['Restore the snapshot again, or start the node without its data.'],
    })

  const layer = state.derive(undefined, genesisChanges(spec))
  const block = genesisBlock(spec, layer.root)
  const hash = rules.hashOf(block.header)
  const storedHash = records.genesisHash()
  if (storedHash !== undefined && storedHash !== hash)
    throw new InputError(`the node's data has genesis ${storedHash}, and the genesis file gives ${hash}`, {
      details: ['Use the genesis file that the data was made with, or start the node without its data.'],
    })

  const genesis = { ...block, hash }
  await retryWhileDiskFails(host, async () => {
    // The block goes first: it names the genesis, so a state on disk is always known to be this chain's.
    if (records.genesisHash() === undefined) {
      host.disk.write([
        ...identityWrites(hash),
        ...insertWrites(genesis, { receipts: [], accessList: encodeRlp([]) }, block.header.difficulty),
        ...indexWrites({ removed: [], added: [genesis] }),
        pointerWrite('head', hash),
      ])
    }
    if (!state.base()) state.initialize({ number: 0, hash }, layer)
    await host.disk.sync()
  })
  return hash
}

export async function retryWhileDiskFails(host: Host, work: () => Promise<void>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work()
    } catch (error) {
      if (!(error instanceof DiskError)) throw error
      if (attempt === 1) host.log('warn', 'waiting for the disk', { reason: error.message })
      await new Promise<void>((resolve) => host.clock.after(RETRY_DELAY_MS, resolve))
    }
  }
}

/**
 * Takes up the state at the head. The blocks above the base are executed again, though their state is stored: that
 * shows a genesis file whose rules have changed since they were made.
 */
export async function restoreState(blocks: BlockReader, state: StateStore, executor: Executor): Promise<void> {
  const head = blocks.head()
  state.setHead({ number: head.header.number, hash: head.hash })
  for (let number = (state.base()?.number ?? 0) + 1; number <= head.header.number; number++) {
    const hash = blocks.hashAt(number)
    const block = hash && blocks.block(hash)
    if (!block) throw new Error(`the disk lacks block ${number}, which is below its head`)
    try {
      await executor.execute(block, block.hash)
      executor.forget(block.hash)
    } catch (cause) {
      if (!(cause instanceof InvalidBlockError)) throw cause
      throw new InputError(`block ${number} of the node's data is invalid under this genesis file: ${cause.message}`, {
        details: ["The file's config must keep the rules that the stored blocks were made under."],
        cause,
      })
    }
  }
}
