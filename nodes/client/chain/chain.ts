import { type Hex, shortHex } from '../../../base/hex.ts'
import { type Ancestry, createAncestry } from '../execution/ancestry.ts'
import { createBlockRunner, type Execution } from '../execution/block-run.ts'
import { createCaller } from '../execution/call.ts'
import { createEvmSessions } from '../execution/evm-session.ts'
import type { Disk, Host } from '../host/host.ts'
import type { BlockRef, StateStore } from '../state/types.ts'
import { checkBody, checkHeaderFields } from './block-rules.ts'
import { type BlockReader, createBlockStore } from './block-store.ts'
import { type BlockWriter, createBlockWriter } from './block-writer.ts'
import { createBuilder } from './builder.ts'
import { UnknownParentError } from './errors.ts'
import { createExecutor } from './executor.ts'
import { createPersistence, type PersistenceLimits } from './persistence.ts'
import { prepareDisk, restoreState } from './recovery.ts'
import type { Block, Chain, ChainSpec, ConsensusRules, HashedBlock, HeadChange, Header, Sealing } from './types.ts'

/** The factories of those parts that can be replaced. */
interface ChainParts {
  createBlockWriter(disk: Disk): BlockWriter
  createAncestry(blocks: BlockReader): Ancestry
}

interface ChainOptions {
  host: Host
  spec: ChainSpec
  rules: ConsensusRules
  state: StateStore
  persistence?: PersistenceLimits
  parts?: Partial<ChainParts>
}

const DEFAULT_PERSISTENCE: PersistenceLimits = { layersMax: 16, layersKept: 8 }

/** Resolves once the head on disk has its state. Throws `InputError` for the data of another chain or format. */
export async function openChain(options: ChainOptions): Promise<Chain> {
  const { host, spec, rules, state, persistence: limits = DEFAULT_PERSISTENCE } = options
  const parts: ChainParts = { createBlockWriter, createAncestry, ...options.parts }

  const genesisHash = await prepareDisk({ host, spec, rules, state })
  const { insert, setHead, ...blocks } = createBlockStore(host.disk, parts.createBlockWriter(host.disk))
  const openSession = createEvmSessions(spec, parts.createAncestry(blocks))
  const startRun = createBlockRunner({ host, spec, rules, store: state, openSession })
  const executor = createExecutor(startRun)
  const buildBlock = createBuilder(spec, startRun)
  const runCall = createCaller(spec, rules, openSession)
  const persistence = createPersistence({ host, state, blocks, limits })
  const listeners = new Set<{ listener: (change: HeadChange) => void }>()
  let lastImport: Promise<unknown> = Promise.resolve()

  /** The state store knows old blocks by number alone, so it is asked about canonical ones only. */
  function canonicalRef(hash: Hex): BlockRef | undefined {
    const number = blocks.header(hash)?.number
    return number !== undefined && blocks.hashAt(number) === hash ? { number, hash } : undefined
  }

  function parentHeader(hash: Hex): Header {
    const header = canonicalRef(hash) && blocks.header(hash)
    if (!header) throw new UnknownParentError(`the parent ${shortHex(hash)} is not in this node's chain`)
    return header
  }

  /** Only the execution can be remembered: blocks that share a hash can differ in their seals and their bodies. */
  async function validate(block: Block, hash: Hex, sealing: Sealing): Promise<Execution> {
    const parent = parentHeader(block.header.parentHash)
    checkHeaderFields(block.header, parent, spec)
    await rules.checkHeader(block.header, { parent, chain, sealing })
    checkBody(block, spec)
    return executor.execute(block, hash)
  }

  async function extend(block: HashedBlock): Promise<void> {
    const { hash, header } = block
    if (canonicalRef(hash)) return
    const head = blocks.head()
    if (header.parentHash !== head.hash)
      throw new UnknownParentError(
        `block ${header.number} builds on ${shortHex(header.parentHash)}, ` +
          `not on the head ${head.header.number} (${shortHex(head.hash)})`,
      )
    const execution = await validate(block, hash, 'sealed')
    await insert(block, execution.receipts)
    advanceTo(block, execution)
  }

  /** Awaits nothing, so that nobody sees the head without its state, or before its listeners have. */
  function advanceTo(block: HashedBlock, { layer, receipts }: Execution): void {
    const ref = { number: block.header.number, hash: block.hash }
    state.attach(ref, block.header.parentHash, layer)
    setHead(block, receipts)
    executor.forget(block.hash)
    host.emit({ type: 'head', ...ref })
    persistence.schedule()
    for (const { listener } of [...listeners]) listener({ removed: [], added: [block] })
  }

  function afterImports(work: () => Promise<void>): Promise<void> {
    const done = lastImport.then(work)
    // Its caller gets the error, and the next in line must run all the same.
    lastImport = done.catch(() => {})
    return done
  }

  const chain: Chain = {
    ...blocks,
    spec,
    genesisHash,
    hashOf: (header) => rules.hashOf(header),

    stateAt(hash) {
      const ref = canonicalRef(hash)
      return ref && state.view(ref)
    },

    changedAccounts(hash) {
      const ref = canonicalRef(hash)
      return ref && state.changedAccounts(ref)
    },

    async call(request, hash) {
      const header = blocks.header(hash)
      const view = chain.stateAt(hash)
      if (!header || !view) throw new Error(`this node has no state for block ${hash}`)
      return runCall(request, header, view)
    },

    onHead(listener) {
      const entry = { listener }
      listeners.add(entry)
      return () => void listeners.delete(entry)
    },

    async build(parentHash, attributes, source) {
      const parent = { hash: parentHash, header: parentHeader(parentHash) }
      const { block, execution } = await buildBlock(parent, attributes, source)
      const hash = rules.hashOf(block.header)
      executor.remember(hash, execution)
      return { ...block, hash, execution }
    },

    async validate(block, sealing) {
      await validate(block, rules.hashOf(block.header), sealing)
    },

    import: (block) => afterImports(() => extend({ ...block, hash: rules.hashOf(block.header) })),
    close: () => afterImports(persistence.close),
  }

  await restoreState(blocks, state, executor)
  persistence.schedule()
  host.emit({ type: 'recovered', number: blocks.head().header.number, hash: blocks.head().hash })
  return chain
}
