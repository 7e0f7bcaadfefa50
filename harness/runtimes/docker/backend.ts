import { CannotJudgeError } from '../../../base/errors.ts'
import { type Backend, CLOSED, type Life, type LinkProxy } from '../live/backend.ts'
import { createPortPool } from '../live/ports.ts'
import type { LaunchOptions } from '../runtime.ts'
import type { Stage } from './container.ts'
import type { Engine } from './engine.ts'
import type { CreateGround } from './ground.ts'
import { newRun } from './labels.ts'
import { createPlace } from './place.ts'

interface BackendOptions extends Pick<LaunchOptions, 'basePort' | 'store' | 'signal'> {
  image: string
  createGround: CreateGround
  /** Not called after `close`. */
  onLost: Stage['onLost']
}

/** A network with the link proxy on it, ready for nodes. If that fails or is given up, nothing is left. */
export async function openDockerBackend(
  engine: Engine,
  { image, createGround, basePort, store, signal, onLost }: BackendOptions,
): Promise<Backend & { confirm(): Promise<void> }> {
  const { id, name: network, labels } = newRun()
  const pool = createPortPool({ basePort })
  const underWay = new Set<Promise<unknown>>()
  let closing: Promise<void> | undefined
  let proxy: LinkProxy | undefined
  const stage: Stage = {
    engine,
    image,
    network,
    labels,
    onLost(error) {
      if (!closing) onLost(error)
    },
  }

  const ground = createGround(stage, { id, pool, store })

  /** The engine finishes what it was asked even if nobody waits, so closing has to wait, or it would miss something. */
  async function making<T>(work: () => Promise<T>): Promise<T> {
    if (closing) throw new CannotJudgeError(CLOSED)
    const promise = work()
    underWay.add(promise)
    return promise.finally(() => underWay.delete(promise))
  }

  async function removeAll(keepData: boolean): Promise<void> {
    await proxy?.close()
    await Promise.allSettled(underWay)
    try {
      await ground.remove(keepData ? undefined : store)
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
    proxy = await ground.open()
    signal?.throwIfAborted()
  } catch (error) {
    // A launch that fails must not cost a devnet the data that it kept. What cannot be removed now goes with a sweep.
    await close({ keepData: true }).catch(() => undefined)
    throw error
  }

  const { confirm, hosts } = ground
  /** An engine that shuts down ends every container, and that must not be taken for a node that died by itself. */
  const confirmed = (life: Life): Life => ({ ...life, ended: life.ended.finally(confirm) })
  return {
    proxy,
    hosts,
    confirm,
    async place({ node, program }, { beside, source } = {}) {
      const [ports, seat] = await Promise.all([pool.forNode(beside?.published.http.port), ground.seat(node)])
      const other = source?.image === undefined ? undefined : { ...source, image: await ground.findImage(source.image) }
      const place = createPlace(seat, { program, ports, store, other })
      return { ...place, run: (command, options) => making(() => place.run(command, options)).then(confirmed) }
    },
    close,
  }
}
