import { chainquakeAdapter } from '../../../nodes/adapters/chainquake.ts'
import { createLiveCluster } from '../live/cluster.ts'
import type { Runtime } from '../runtime.ts'
import { openDockerBackend } from './backend.ts'
import { createBridge } from './bridge.ts'
import { removeOrphans } from './clean-up.ts'
import { connectEngine, type Engine } from './engine.ts'
import type { CreateGround } from './ground.ts'
import { isPullAllowed } from './image/base.ts'
import { provideImage } from './image/client-image.ts'

export const dockerRuntime: Runtime = {
  name: 'docker',
  launch: launchingOn(connectEngine, createBridge),
  sweep: async ({ discard } = {}) => removeOrphans((await connectEngine()).docker, discard),
}

export function launchingOn(connect: () => Promise<Engine>, createGround: CreateGround): Runtime['launch'] {
  return async (plan, { listener, image: ready, basePort, store, mutant, signal }) => {
    const mayPull = isPullAllowed()
    const engine = await connect()
    // What another run left and cannot be removed is no reason to refuse this one.
    await removeOrphans(engine.docker).catch(() => undefined)
    const image = await provideImage(engine, { ready, mayPull, signal })

    const lost = new AbortController()
    const onLost = (error: unknown) => lost.abort(error)
    const backend = await openDockerBackend(engine, { image, createGround, basePort, store, signal, onLost })
    const cluster = createLiveCluster({
      plan,
      backend,
      adapter: chainquakeAdapter,
      mutant,
      listener: { ...listener, exit: (node, exit) => lost.signal.aborted || listener.exit(node, exit) },
    })
    // Another machine can go without a word, so what a run has seen counts only once they have all answered.
    const confirm = backend.hosts && backend.confirm
    return { ...cluster, drive: (work) => unlessLost(lost.signal, () => cluster.drive(work).finally(confirm)) }
  }
}

/** Without its proxy or its engine a network stalls, which must end the run before the client is blamed for it. */
function unlessLost<T>(lost: AbortSignal, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    lost.throwIfAborted()
    const fail = () => reject(lost.reason)
    lost.addEventListener('abort', fail)
    work()
      .then(resolve, reject)
      .finally(() => lost.removeEventListener('abort', fail))
  })
}
