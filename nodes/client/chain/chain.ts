import type { Retention } from '../../../base/retention.ts'
import { type Ancestry, createAncestry } from '../execution/ancestry.ts'
import { createBlockRunner } from '../execution/block-run.ts'
import { createCaller } from '../execution/call.ts'
import { createEvmSessions } from '../execution/evm-session.ts'
import type { Disk, Host } from '../host/host.ts'
import type { StateStore } from '../state/types.ts'
import { type IndexWrites, indexWrites } from './block-records.ts'
import { type BlockReader, createBlockStore, type HeadMove } from './block-store.ts'
import { type BlockWriter, createBlockWriter } from './block-writer.ts'
import { createBuilder } from './builder.ts'
import { createExecutor } from './executor.ts'
import { type ChooseFinalized, keepNewestFinalized } from './fork-choice.ts'
import { createImporter } from './importer.ts'
import { createPersistence, type PersistenceLimits } from './persistence.ts'
import { createPruner } from './pruner.ts'
import { prepareDisk, restoreState } from './recovery.ts'
import { createStateReader } from './state-reader.ts'
import type { Block, Chain, ChainReader, ChainSpec, ConsensusRules, HashedBlock, HeadChange } from './types.ts'
import { createValidator, parentHeader } from './validator.ts'

/** Those parts that can be replaced. */
export interface ChainParts {
  createBlockWriter(disk: Disk): BlockWriter
  createAncestry(blocks: BlockReader): Ancestry
  createExecutor: typeof createExecutor
  indexWrites: IndexWrites
  chooseFinalized: ChooseFinalized
}

interface ChainOptions {
  host: Host
  spec: ChainSpec
  rules: ConsensusRules
  state: StateStore
  retention?: Retention
  persistence?: PersistenceLimits
  parts?: Partial<ChainParts>
}

/** Small, so that even a short run moves the base often, and a shallow reorg goes below it. */
const DEFAULT_PERSISTENCE: PersistenceLimits = { layersMax: 4, layersKept: 1 }
const DEFAULT_PARTS: ChainParts = {
  createBlockWriter,
  createAncestry,
  createExecutor,
  indexWrites,
  chooseFinalized: keepNewestFinalized,
}

/** Resolves once the head on disk has its state. Throws `InputError` for the data of another chain or format. */
export async function openChain(options: ChainOptions): Promise<Chain> {
  const { host, spec, rules, state, retention, persistence: limits = DEFAULT_PERSISTENCE } = options
  const parts = { ...DEFAULT_PARTS, ...options.parts }

  const genesisHash = await prepareDisk({ host, spec, rules, state })
  const store = createBlockStore({
    disk: host.disk,
    write: parts.createBlockWriter(host.disk),
    indexWrites: parts.indexWrites,
    isFinalAtOnce: rules.isFinalAtOnce,
  })
  const { commit: _, forgetBody: __, ...blocks } = store
  const openSession = createEvmSessions(spec, parts.createAncestry(blocks))
  const startRun = createBlockRunner({ host, spec, rules, store: state, openSession })
  const executor = parts.createExecutor({ host, startRun, state })
  const buildBlock = createBuilder(spec, startRun)
  const persistence = createPersistence({ host, state, blocks, limits })
  const pruner = createPruner({ host, state, blocks: store, retention })
  const listeners = new Set<{ listener: (change: HeadChange) => void }>()

  const reader: ChainReader = {
    ...blocks,
    ...createStateReader({ blocks, state, startRun, runCall: createCaller(spec, rules, openSession) }),
    spec,
    genesisHash,
    retention,
    oldest: pruner.oldest,
    hashOf: (header) => rules.hashOf(header),
    onHead(listener) {
      const entry = { listener }
      listeners.add(entry)
      return () => void listeners.delete(entry)
    },
  }
  const validator = createValidator(reader, rules, executor)
  const importer = createImporter({
    blocks: store,
    state,
    validator,
    chooseFinalized: parts.chooseFinalized,
    stored: (hash) => executor.forget(hash),
    headChosen: (hash) => host.emit({ type: 'head-chosen', hash }),
    headMoved,
  })

  /** Only the block itself, so that a built block's execution is not kept with it. */
  function hashed({ header, transactions, ommers, withdrawals }: Block): HashedBlock {
    return { hash: rules.hashOf(header), header, transactions, ommers, ...(withdrawals && { withdrawals }) }
  }

  /** Awaits nothing, so that nobody sees the head before its listeners have. */
  function headMoved({ head, change }: HeadMove): void {
    const ref = { number: head.header.number, hash: head.hash }
    state.setHead(ref)
    host.emit({ type: 'head', ...ref })
    if (change.removed.length > 0)
      host.log('info', 'left a branch', { depth: change.removed.length, from: change.removed.at(-1)?.hash, ...ref })
    persistence.schedule()
    pruner.schedule()
    for (const { listener } of [...listeners]) listener(change)
  }

  await restoreState(blocks, state, executor)
  persistence.schedule()
  pruner.schedule()
  host.emit({ type: 'recovered', number: blocks.head().header.number, hash: blocks.head().hash })

  return {
    ...reader,

    async build(parentHash, attributes, source) {
      const parent = { hash: parentHash, header: parentHeader(blocks, parentHash) }
      const { block, execution } = await buildBlock(parent, attributes, source)
      const hash = rules.hashOf(block.header)
      executor.remember(hash, execution)
      return { ...block, hash, execution }
    },

    async validate(block, sealing) {
      await validator.validate(hashed(block), sealing)
    },

    import: async (block) => importer.import(hashed(block)),
    insert: async (block) => importer.insert(hashed(block)),
    setForkChoice: retention
      ? (choice) => importer.setForkChoice(choice).then(pruner.schedule)
      : importer.setForkChoice,
    usage: () => [...state.usage(), importer.usage(), ...executor.usage()],
    close() {
      pruner.stop()
      return importer.inTurn(persistence.close)
    },
  }
}
