import type { Hex } from '../../../base/hex.ts'
import type { StartRun } from '../execution/block-run.ts'
import type { createCaller } from '../execution/call.ts'
import { PrunedError } from '../state/errors.ts'
import type { BlockRef, StateStore } from '../state/types.ts'
import type { BlockReader } from './block-store.ts'
import type { ChainReader } from './types.ts'

interface Collaborators {
  blocks: BlockReader
  state: StateStore
  startRun: StartRun
  runCall: ReturnType<typeof createCaller>
}

type StateReader = Pick<ChainReader, 'stateAt' | 'changedAccounts' | 'call' | 'replay'>

/** The state of stored blocks. That of a block is written before the block, and does not show until the block does. */
export function createStateReader({ blocks, state, startRun, runCall }: Collaborators): StateReader {
  function refOf(hash: Hex): BlockRef | undefined {
    const header = blocks.header(hash)
    return header && { number: header.number, hash }
  }

  function stateAt(hash: Hex) {
    const ref = refOf(hash)
    return ref && state.view(ref)
  }

  return {
    stateAt,

    changedAccounts(hash) {
      const ref = refOf(hash)
      return ref && state.changedAccounts(ref)
    },

    async call(request, hash) {
      const header = blocks.header(hash)
      const view = stateAt(hash)
      if (header && !view && state.oldest() > 0) throw new PrunedError(`the state of block ${hash}`)
      if (!header || !view) throw new Error(`this node has no state for block ${hash}`)
      return runCall(request, header, view)
    },

    async replay(hash, options) {
      const block = blocks.block(hash)
      if (!block || block.header.number === 0) return undefined
      const run = await startRun(block.header, options)
      for (const transaction of block.transactions) await run.apply(transaction)
      return run.finish(block)
    },
  }
}
