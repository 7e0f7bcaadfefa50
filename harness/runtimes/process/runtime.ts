import { CannotJudgeError } from '../../../base/errors.ts'
import type { Adapter } from '../../../nodes/adapters/adapter.ts'
import { chainquakeAdapter } from '../../../nodes/adapters/chainquake.ts'
import { createLiveCluster } from '../live/cluster.ts'
import type { Runtime } from '../runtime.ts'
import { createProcessBackend } from './backend.ts'
import { sweepDataFolders } from './data-folder.ts'

/** One process of this machine a node, of the client that the adapter knows. */
export function createProcessRuntime(adapter: Adapter, platform = process.platform): Runtime {
  return {
    name: 'process',
    async launch(plan, { listener, signal, basePort, store, mutant }) {
      if (platform === 'win32')
        throw new CannotJudgeError('the process runtime does not support Windows, which has no SIGSTOP', {
          details: ['Run chainquake inside WSL, or use the simulator.'],
        })
      await sweepDataFolders(undefined)
      signal?.throwIfAborted()
      const backend = await createProcessBackend(adapter.program(), { basePort, store })
      if (signal?.aborted) {
        await backend.close({ keepData: true })
        signal.throwIfAborted()
      }
      return createLiveCluster({ plan, backend, adapter, mutant, listener })
    },
    sweep: ({ discard } = {}) => sweepDataFolders(discard),
  }
}

export const processRuntime = createProcessRuntime(chainquakeAdapter)
