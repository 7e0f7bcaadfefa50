import { randomBytes } from 'node:crypto'
import type Docker from 'dockerode'
import pRetry from 'p-retry'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import { HostLostError } from '../../runner/errors.ts'
import { IN_A_SWARM, isOrphan, removeOrphans, removeRun, SERVICES } from '../docker/clean-up.ts'
import type { Stage } from '../docker/container.ts'
import { ask, engineOf } from '../docker/engine.ts'
import { AGENT_PROGRAM_IN_IMAGE } from '../docker/image/contents.ts'
import { HOSTS_LABEL, IMAGE_LABEL, type Labels, STORE_LABEL } from '../docker/labels.ts'
import { type ProxyContainer, startProxyContainer } from '../docker/proxy/container.ts'
import type { DataStore } from '../runtime.ts'
import { dockerBehind } from './agent/client.ts'
import { AGENT_PORT, ENGINE_SOCKET, KEY_VARIABLE } from './agent/protocol.ts'
import { createForwarder } from './forwarder.ts'
import { listHosts, listNodes, type SwarmHost } from './manager.ts'
import { awaitOnEach, createService } from './service.ts'

const PING_MS_MAX = 10_000

export interface ReachedHost extends SwarmHost {
  stage: Stage
}

/** The hosts of a swarm, each with its engine at hand: an overlay network, a way into it, and an agent on each other host. */
export class Fleet {
  readonly hosts: ReachedHost[] = []
  readonly #own: Stage
  readonly #runId: string
  #marks: Labels = {}
  #forwarder?: ReturnType<typeof createForwarder>

  constructor(own: Stage, runId: string) {
    this.#own = own
    this.#runId = runId
  }

  /** Gives the link proxy on the harness's own engine, which is the way in. Throws `CannotJudgeError`. */
  async open(port: number): Promise<ProxyContainer> {
    const own = this.#own
    const { docker } = own.engine
    const { network, labels, image } = own
    const hosts = await listHosts(docker)
    const others = hosts.filter(({ isOwn }) => !isOwn)
    this.#marks = { ...labels, [IMAGE_LABEL]: image, [HOSTS_LABEL]: hosts.map(({ id }) => id).join() }
    const overlay = { Name: network, Driver: 'overlay', Attachable: true, Labels: this.#marks }
    await ask('make an overlay network', docker.createNetwork(overlay))

    const key = randomBytes(32)
    const listTasks = await createService(docker, {
      name: `${network}-agent`,
      labels,
      image,
      network,
      mode: { Global: {} },
      constraints: hosts.flatMap(({ id, isOwn }) => (isOwn ? `node.id!=${id}` : [])),
      container: {
        Command: ['node', AGENT_PROGRAM_IN_IMAGE],
        Env: [`${KEY_VARIABLE}=${key.toString('hex')}`],
        User: '0:0',
        ReadOnly: true,
        Mounts: [{ Type: 'bind', Source: ENGINE_SOCKET, Target: ENGINE_SOCKET }],
      },
    })
    const entry = await startProxyContainer(own, port)
    const tasks = await awaitOnEach(others, listTasks, { state: 'running', image })
    this.#forwarder = createForwarder(entry.connect)
    const { forward } = this.#forwarder

    async function stageOf(host: SwarmHost): Promise<Stage> {
      if (host.isOwn) return { ...own, forward }
      const [address = ''] = tasks[others.indexOf(host)]?.NetworksAttachments?.[0]?.Addresses[0]?.split('/') ?? []
      const remote = dockerBehind(() => entry.connect({ host: address, port: AGENT_PORT }), key)
      const info = await pRetry(() => remote.info(), {
        retries: 60,
        minTimeout: 50,
        maxTimeout: 500,
        maxRetryTime: 30_000,
      }).catch((cause) => {
        throw new CannotJudgeError(`the overlay network does not reach ${host.name}: ${messageOf(cause)}`, {
          details: ['Between the hosts, 7946/tcp, 7946/udp and 4789/udp have to be open.'],
        })
      })
      const onLost = (cause: unknown) =>
        own.onLost(new HostLostError(`the host ${host.name} was lost: ${messageOf(cause)}`, { cause }))
      return { ...own, engine: { ...engineOf(remote, info), isRemote: true }, forward, onLost }
    }
    this.hosts.push(...(await Promise.all(hosts.map(async (host) => ({ ...host, stage: await stageOf(host) })))))
    return entry
  }

  /** Notes on the manager where a store's data may lie. Throws `CannotJudgeError` if some of it is out of reach. */
  async claim(store: DataStore): Promise<void> {
    await this.#requireReached(await marksOfStore(this.#own.engine.docker, store))
    const note = {
      Name: `chainquake-store-${store.id}-hosts-${this.#runId}`,
      Labels: { ...this.#marks, [STORE_LABEL]: store.id },
    }
    await ask('note the hosts', this.#own.engine.docker.createVolume(note))
  }

  async #requireReached(marks: Labels[]): Promise<void> {
    const ids = marks.flatMap((labels) => labels[HOSTS_LABEL]?.split(',') ?? [])
    const away = (await listNodes(this.#own.engine.docker)).filter(
      ({ ID }) => ids.includes(ID) && !this.hosts.some(({ id }) => id === ID),
    )
    if (away.length > 0)
      throw new CannotJudgeError(
        `nodes or their data may be on ${away.map(({ Description }) => Description.Hostname).join(', ')}, which is not ready and active`,
        {
          details: ['Bring it back, or give it up with `docker node rm`.'],
        },
      )
  }

  /** What killed harnesses have left on any host, and with `discard` the data kept in that store. */
  async removeOrphans(discard?: DataStore): Promise<string[]> {
    const { docker } = this.#own.engine
    const agents = await removeOrphans(docker, undefined, SERVICES)
    // The marks must outlast whatever a host that is away still holds.
    await this.#requireReached(await marksOfRemains(docker, discard))
    const remote = this.#remote().map(async ({ name, stage }) =>
      (await removeOrphans(stage.engine.docker, discard)).map((thing) => `${thing} on ${name}`),
    )
    return [
      ...agents,
      ...(await Promise.all(remote)).flat(),
      ...(await removeOrphans(docker, discard)),
      ...(await removeOrphans(docker, undefined, IN_A_SWARM)),
    ]
  }

  /** If a host cannot be cleaned, the network stays, by which a later sweep knows to look there. */
  async remove(discard?: DataStore): Promise<void> {
    this.#forwarder?.close()
    const cleanings = this.#remote().map(async ({ name, stage: { engine } }) => {
      try {
        await ask('be reached', engine.docker.ping(), PING_MS_MAX)
        await removeRun(engine.docker, this.#runId, discard)
        return []
      } catch (error) {
        return [`${name}: ${messageOf(error)}`]
      }
    })
    const failures = (await Promise.all(cleanings)).flat()
    const { docker } = this.#own.engine
    const isClean = failures.length === 0
    await removeRun(docker, this.#runId, undefined, SERVICES)
    await removeRun(docker, this.#runId, isClean ? discard : undefined)
    if (!isClean)
      throw new CannotJudgeError('not every host could be cleaned up', {
        details: [
          ...failures,
          'Once they are back, `chainquake down` removes what is left, after this process has ended.',
        ],
      })
    await removeRun(docker, this.#runId, undefined, IN_A_SWARM)
  }

  #remote(): ReachedHost[] {
    return this.hosts.filter(({ isOwn }) => !isOwn)
  }
}

/** The labels that tell of what may be left on the hosts: by harnesses that are gone, and in the store to `discard`. */
export async function marksOfRemains(docker: Docker, discard?: DataStore): Promise<Labels[]> {
  const networks = await ask('list its networks', IN_A_SWARM.network(docker))
  return [
    ...networks.map(({ labels }) => labels).filter(isOrphan),
    ...(discard ? await marksOfStore(docker, discard) : []),
  ]
}

async function marksOfStore(docker: Docker, { id }: DataStore): Promise<Labels[]> {
  const filters = { label: [`${STORE_LABEL}=${id}`, HOSTS_LABEL] }
  return ((await ask('list its volumes', docker.listVolumes({ filters }))).Volumes ?? []).map(({ Labels }) => Labels)
}
