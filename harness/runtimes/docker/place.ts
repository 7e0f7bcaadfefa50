import type { NodeCommand, NodeSite, ProgramSource } from '../../../nodes/adapters/adapter.ts'
import { onLoopback, type Place } from '../live/backend.ts'
import type { DataStore } from '../runtime.ts'
import { removeOnceFree } from './clean-up.ts'
import { type Stage, startContainer, USER_ID } from './container.ts'
import { ask } from './engine.ts'
import { LAB_PROGRAM_IN_IMAGE } from './image/contents.ts'
import { NODE_LABEL, STORE_LABEL } from './labels.ts'
import type { TarEntry } from './tar.ts'

/** Every program has a container to itself, so all see the same. */
const SITE: NodeSite = {
  dataDir: '/data',
  configDir: '/config',
  bindAddress: '0.0.0.0',
  ports: { p2p: 30303, http: 8545, authrpc: 8551 },
}
const OWN_ENTRYPOINT = ['node', LAB_PROGRAM_IN_IMAGE]
const METRICS_PORT = 9545
const PORT_KINDS = ['http', 'p2p', 'authrpc', 'metrics'] as const

interface PlaceOptions {
  program: string
  /** On this machine's loopback. */
  ports: NodeSite['ports']
  store?: DataStore
  /** In place of the stage's image. */
  other?: Pick<ProgramSource, 'entrypoint' | 'ports'> & { image: string }
}

/** Where a program's volume and containers are. It changes only if that host is given up. */
export interface Seat {
  stage: Stage
}

export function volumeOf({ network }: Pick<Stage, 'network'>, program: string, store?: DataStore): string {
  return `${store ? `chainquake-store-${store.id}` : network}-node-${program}`
}

/** A volume, and a new container on it for each life. */
export function createPlace(seat: Seat, { program, ports, store, other }: PlaceOptions): Place {
  const site = { ...SITE, ports: { ...SITE.ports, metrics: ports.metrics && METRICS_PORT, ...other?.ports } }
  const alias = `node-${program}`
  const labels = { [NODE_LABEL]: program }
  const volume = volumeOf(seat.stage, program, store)
  return {
    site,
    peerAddress: { host: alias, port: site.ports.p2p },
    published: onLoopback(ports),
    async run({ args, files, environment }, { limits, onLine }) {
      const { stage } = seat
      // Left to the container, the volume would have no labels. One that exists stays as it is.
      const Labels = { ...stage.labels, ...labels, ...(store && { [STORE_LABEL]: store.id }) }
      await ask(`make the volume of ${program}`, stage.engine.docker.createVolume({ Name: volume, Labels }))
      return startContainer(
        { ...stage, image: other?.image ?? stage.image },
        {
          alias,
          labels,
          entrypoint: other ? other.entrypoint : OWN_ENTRYPOINT,
          environment,
          args,
          files: filesOf(files),
          volume: { name: volume, path: SITE.dataDir },
          ports: PORT_KINDS.flatMap((kind) => {
            const [inside, published] = [site.ports[kind], ports[kind]]
            return inside && published ? { inside, published } : []
          }),
          limits,
          onLine,
        },
      )
    },
    async wipe() {
      await removeOnceFree(`the volume of ${program}`, () => seat.stage.engine.docker.getVolume(volume).remove())
    },
  }
}

function filesOf(config: NodeCommand['files']): TarEntry[] {
  const folders = [SITE.dataDir, SITE.configDir].map((path) => ({ path, mode: 0o700 }))
  const files = Object.entries(config).map(([name, text]) => ({
    path: `${SITE.configDir}/${name}`,
    content: Buffer.from(text),
    mode: 0o600,
  }))
  return [...folders, ...files].map((entry) => ({ ...entry, path: entry.path.slice(1), ownerId: USER_ID }))
}
