import { randomBytes } from 'node:crypto'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import type { Backend, Life } from '../live/backend.ts'
import { createPortPool } from '../live/ports.ts'
import type { LaunchOptions } from '../runtime.ts'
import { removeRun } from './clean-up.ts'
import type { Stage } from './container.ts'
import { ask, type Engine } from './engine.ts'
import { findReadyImage } from './image/client-image.ts'
import { labelsOf } from './labels.ts'
import { createPlace } from './place.ts'
import { type ProxyContainer, startProxyContainer } from './proxy/container.ts'

interface BackendOptions extends Pick<LaunchOptions, 'basePort' | 'store' | 'signal'> {
  image: string
  /** Not called after `close`. */
  onLost: Stage['onLost']
}

/** A network with the link proxy on it, ready for nodes. If that fails or is given up, nothing is left. */
export async function openDockerBackend(
  engine: Engine,
  { image, basePort, store, signal, onLost }: BackendOptions,
): Promise<Backend> {
  const runId = randomBytes(6).toString('hex')
  const pool = createPortPool({ basePort })
  const underWay = new Set<Promise<unknown>>()
  let closing: Promise<void> | undefined
  let links: ProxyContainer | undefined
  const stage: Stage = {
    engine,
    image,
    network: `chainquake-${runId}`,
    labels: labelsOf(runId),
    onLost(error) {
      if (!closing) onLost(error)
    },
  }

  /** The engine finishes what it was asked even if nobody waits, so closing has to wait, or it would miss something. */
  async function making<T>(work: () => Promise<T>): Promise<T> {
    if (closing) throw new CannotJudgeError('the network has been closed')
    const promise = work()
    underWay.add(promise)
    return promise.finally(() => underWay.delete(promise))
  }

  async function removeAll(keepData: boolean): Promise<void> {
    await links?.proxy.close()
    await Promise.allSettled(underWay)
    try {
      await removeRun(engine.docker, runId, keepData ? undefined : store)
    } finally {
      await pool.release()
    }
  }

  function close({ keepData }: { keepData: boolean }): Promise<void> {
    closing ??= removeAll(keepData)
    return closing
  }

  try {
    signal?.throwIfAborted()
    await createNetwork(stage)
    signal?.throwIfAborted()
    links = await startProxyContainer(stage, await pool.single())
    signal?.throwIfAborted()
  } catch (error) {
    // A launch that fails must not cost a devnet the data that it kept. What cannot be removed now goes with a sweep.
    await close({ keepData: true }).catch(() => undefined)
    throw error
  }

  const { proxy, confirm } = links
  /** An engine that shuts down ends every container, and that must not be taken for a node that died by itself. */
  const confirmed = (life: Life): Life => ({ ...life, ended: life.ended.finally(confirm) })
  return {
    proxy,
    async place({ name }, { beside, source } = {}) {
      const ports = await pool.forNode(beside?.published.http.port)
      const other =
        source?.image === undefined
          ? undefined
          : { ...source, image: await findReadyImage({ docker: engine.docker }, source.image) }
      const place = createPlace(stage, { node: name, ports, store, other })
      return { ...place, run: (command, options) => making(() => place.run(command, options)).then(confirmed) }
    },
    close,
  }
}

async function createNetwork({ engine, network, labels }: Stage): Promise<void> {
  try {
    await ask('make a network', engine.docker.createNetwork({ Name: network, Driver: 'bridge', Labels: labels }))
  } catch (error) {
    if (!messageOf(error).includes('address pool')) throw error
    throw new CannotJudgeError(messageOf(error), {
      details: ['An engine has addresses for about 30 networks. Run fewer at once, or see `docker network ls`.'],
    })
  }
}
