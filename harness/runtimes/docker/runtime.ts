import { PACKAGE_ROOT } from '../../../base/package.ts'
import { chainquakeAdapter } from '../../../nodes/adapters/chainquake.ts'
import { createLiveCluster } from '../live/cluster.ts'
import type { Runtime } from '../runtime.ts'
import { openDockerBackend } from './backend.ts'
import { removeOrphans } from './clean-up.ts'
import { connectEngine } from './engine.ts'
import { isPullAllowed } from './image/base.ts'
import { ensureClientImage, findReadyImage } from './image/client-image.ts'

export const dockerRuntime: Runtime = {
  name: 'docker',

  async launch(plan, { listener, image: readyImage, basePort, store, mutant, signal }) {
    const mayPull = isPullAllowed(process.env.CHAINQUAKE_PULL)
    const engine = await connectEngine()
    const { docker, arch } = engine
    // What another run left and cannot be removed is no reason to refuse this one.
    await removeOrphans(docker).catch(() => undefined)
    const work = { docker, signal, say: (message: string) => console.error(`docker: ${message}`) }
    const image =
      readyImage === undefined
        ? await ensureClientImage(work, { root: PACKAGE_ROOT, arch, mayPull })
        : await findReadyImage(work, readyImage)

    const lost = new AbortController()
    const onLost = (error: unknown) => lost.abort(error)
    const backend = await openDockerBackend(engine, { image, basePort, store, signal, onLost })
    const cluster = createLiveCluster({
      plan,
      backend,
      adapter: chainquakeAdapter,
      mutant,
      listener: { ...listener, exit: (node, exit) => lost.signal.aborted || listener.exit(node, exit) },
    })
    return { ...cluster, drive: (work) => unlessLost(lost.signal, () => cluster.drive(work)) }
  },

  async sweep({ discard } = {}) {
    return removeOrphans((await connectEngine()).docker, discard)
  },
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
