import { ask } from '../docker/engine.ts'
import type { CreateGround } from '../docker/ground.ts'
import { findReadyImage } from '../docker/image/client-image.ts'
import { imageId } from '../docker/image/store.ts'
import { STORE_LABEL } from '../docker/labels.ts'
import { volumeOf } from '../docker/place.ts'
import { type ProxyContainer, startProxyContainer } from '../docker/proxy/container.ts'
import { Fleet, type ReachedHost } from './fleet.ts'
import { imageLacking } from './manager.ts'
import { Placement } from './placement.ts'

const HEARTBEAT_MS = 2000

/** The hosts of a swarm. Each has a link proxy for what its own nodes dial, so no traffic goes through a third host. */
export const createSwarmGround: CreateGround = (own, { id, pool, store }) => {
  const fleet = new Fleet(own, id)
  const placement = new Placement(fleet.hosts)
  const proxies = new Map<ReachedHost, ProxyContainer>()
  const holders = new Map<string, ReachedHost>()
  let entry: ProxyContainer | undefined
  let heartbeat: NodeJS.Timeout | undefined

  async function onEach(act: (container: ProxyContainer) => Promise<void>): Promise<void> {
    await Promise.all([...new Set([entry, ...proxies.values()])].map((each) => each && act(each)))
  }
  const confirm = () => onEach((container) => container.confirm())

  async function prepare(host: ReachedHost, index: number, first: ProxyContainer): Promise<void> {
    proxies.set(host, host.isOwn ? first : await startProxyContainer(host.stage, await pool.single(), `proxy-${index}`))
    if (!store) return
    const filters = { label: [`${STORE_LABEL}=${store.id}`] }
    const { Volumes } = await ask('list its volumes', host.stage.engine.docker.listVolumes({ filters }))
    for (const { Name } of Volumes ?? []) holders.set(Name, host)
  }

  return {
    hosts: placement,
    confirm,

    async open() {
      const first = await fleet.open(await pool.single())
      entry = first
      await fleet.removeOrphans().catch(() => undefined)
      if (store) await fleet.claim(store)
      const preparing = fleet.hosts.map((host, index) => prepare(host, index, first))
      // None may still be making something when the removal begins.
      await Promise.allSettled(preparing)
      await Promise.all(preparing)
      heartbeat = setInterval(confirm, HEARTBEAT_MS)
      return {
        route: (from, ...rest) => (proxies.get(placement.hostOf(from)) ?? first).proxy.route(from, ...rest),
        setFault: (...args) => onEach(({ proxy }) => proxy.setFault(...args)),
        reset: (...args) => onEach(({ proxy }) => proxy.reset(...args)),
        close: () => onEach(({ proxy }) => proxy.close()),
      }
    },

    async findImage(name) {
      const image = await findReadyImage(own.engine, name)
      const found = await Promise.all(fleet.hosts.map(({ stage }) => imageId(stage.engine.docker, image)))
      const lacking = fleet.hosts.filter((_, index) => !found[index])
      if (lacking.length > 0) throw imageLacking(name, lacking)
      return image
    },

    seat: async (node) => placement.seat(node, holders.get(volumeOf(own, node, store))),

    remove(discard) {
      clearInterval(heartbeat)
      return fleet.remove(discard)
    },
  }
}
