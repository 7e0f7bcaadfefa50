import { LRUCache } from 'lru-cache'
import { type Hex, shortHex } from '../../../base/hex.ts'
import type { LeaseRules } from '../cache/lease-rules.ts'
import { createLender } from '../cache/lender.ts'
import { createPrewarmer } from '../cache/prewarm.ts'
import type { Execution, RunOptions, StartRun } from '../execution/block-run.ts'
import type { Host } from '../host/host.ts'
import type { Usage } from '../host/usage.ts'
import type { StateStore } from '../state/types.ts'
import { checkResults } from './block-rules.ts'
import { InvalidBlockError, InvalidTransactionError } from './errors.ts'
import type { Block } from './types.ts'

const EXECUTIONS_KEPT = 8

/**
 * Executes a block once, though it is built, validated as a proposal and then imported. A hash stands for its
 * execution only together with the body that the header commits to, so callers check the body first. Failures are
 * not remembered.
 */
export interface Executor {
  /** Throws `InvalidBlockError` unless execution gives what the header says. */
  execute(block: Block, hash: Hex): Promise<Execution>
  remember(hash: Hex, execution: Execution): void
  forget(hash: Hex): void
  usage(): Usage[]
}

interface ExecutorOptions {
  host: Host
  startRun: StartRun
  state: Pick<StateStore, 'view'>
  /** Those parts that can be replaced. */
  parts?: Partial<LeaseRules>
}

export function createExecutor({ host, startRun, state, parts }: ExecutorOptions): Executor {
  const executions = new LRUCache<Hex, Execution>({ max: EXECUTIONS_KEPT })
  const lender = createLender({ host, rules: parts })
  const prewarmer = createPrewarmer()
  let mostKept = 0

  function remember(hash: Hex, execution: Execution): void {
    executions.set(hash, execution)
    mostKept = Math.max(mostKept, executions.size)
  }

  async function run(block: Block, options: RunOptions): Promise<Execution> {
    const blockRun = await startRun(block.header, options)
    for (const [index, tx] of block.transactions.entries()) {
      try {
        await blockRun.apply(tx)
      } catch (cause) {
        if (!(cause instanceof InvalidTransactionError)) throw cause
        throw new InvalidBlockError(`transaction ${index} (${shortHex(tx.hash)}): ${cause.message}`, { cause })
      }
    }
    return blockRun.finish(block)
  }

  /** An execution that is `known` reads nothing, and only carries the cache on to its block. */
  function executeOnCache(block: Block, hash: Hex, known?: Execution): Promise<Execution> {
    const { number, parentHash } = block.header
    const parent = !known && block.transactions.length > 0 && state.view({ number: number - 1, hash: parentHash })
    const tasks = parent ? prewarmer.tasksFor(block, parent) : []
    return lender.lend({ number, hash, parentHash, tasks }, async (lease) => {
      const execution = known ?? (await run(block, { wrapView: (view) => prewarmer.learnFrom(lease.wrapView(view)) }))
      lease.advance(execution.changes)
      checkResults(block.header, execution.results)
      return execution
    })
  }

  return {
    async execute(block, hash) {
      const known = executions.get(hash)
      if (known && lender.label() === hash) {
        checkResults(block.header, known.results)
        return known
      }
      const execution = await executeOnCache(block, hash, known)
      remember(hash, execution)
      return execution
    },
    remember,
    forget: (hash) => void executions.delete(hash),
    usage: () => [{ name: 'remembered executions', size: mostKept, limit: EXECUTIONS_KEPT }, ...lender.usage()],
  }
}
