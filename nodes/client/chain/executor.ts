import { LRUCache } from 'lru-cache'
import { type Hex, shortHex } from '../../../base/hex.ts'
import type { Execution, StartRun } from '../execution/block-run.ts'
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
  stats(): Usage[]
}

interface ExecutorOptions {
  host: Host
  startRun: StartRun
  state: StateStore
}

export function createExecutor(options: ExecutorOptions | StartRun): Executor {
  const startRun = typeof options === 'function' ? options : options.startRun
  const executions = new LRUCache<Hex, Execution>({ max: EXECUTIONS_KEPT })

  async function run(block: Block): Promise<Execution> {
    const blockRun = await startRun(block.header)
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

  return {
    async execute(block, hash) {
      const execution = executions.get(hash) ?? (await run(block))
      checkResults(block.header, execution.results)
      executions.set(hash, execution)
      return execution
    },
    remember: (hash, execution) => void executions.set(hash, execution),
    forget: (hash) => void executions.delete(hash),
    stats: () => [{ name: 'remembered executions', size: executions.size, limit: EXECUTIONS_KEPT }],
  }
}
