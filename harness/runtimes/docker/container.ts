import { PassThrough } from 'node:stream'
import type { Container } from 'dockerode'
import { GenericContainer, getContainerRuntimeClient, StartupCheckStrategy } from 'testcontainers'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import type { ResourceLimits } from '../../history/faults.ts'
import { type Address, type Life, type LineListener, LOOPBACK } from '../live/backend.ts'
import { splitLines } from '../live/lines.ts'
import { ask, type Engine } from './engine.ts'
import type { Labels } from './labels.ts'
import { lifeOf } from './life.ts'
import { isMemoryLimitTooLow, resourceChange } from './limits.ts'
import { type TarEntry, tarOf } from './tar.ts'

/** The user and group of nodes/Dockerfile. */
export const USER_ID = 1000

/** What all the containers of a run share. */
export interface Stage {
  engine: Engine
  image: string
  /** The network's name, with which those of the containers begin. */
  network: string
  labels: Labels
  /** Something other than a node has failed, so what the nodes do from here on proves nothing. */
  onLost(error: unknown): void
  /** Publishes a port on this machine's loopback, where the engine cannot. It lasts as long as the run. */
  forward?(port: number, target: Address): Promise<void>
}

interface ContainerSpec {
  /** Its host name on the network. */
  alias: string
  labels?: Labels
  /** In place of the image's. */
  entrypoint?: string[]
  args: string[]
  environment?: Record<string, string>
  /** Copied in before it starts. */
  files?: TarEntry[]
  volume?: { name: string; path: string }
  ports: { inside: number; published: number }[]
  limits: ResourceLimits
  onLine: LineListener
}

/** One life of a program, in a container that is removed when it ends. */
export async function startContainer(stage: Stage, spec: ContainerSpec): Promise<Life> {
  for (const { inside, published } of spec.ports) await stage.forward?.(published, { host: spec.alias, port: inside })
  const launcher = new Launcher(stage, stage.forward ? { ...spec, ports: [] } : spec)
  let isOutOfMemory = false
  try {
    await ask(`start the container of ${spec.alias}`, launcher.launch())
  } catch (error) {
    if (!launcher.attached) throw error
    const { container } = launcher.attached
    const { State } = await ask(`inspect the container of ${spec.alias}`, container.inspect())
    // To testcontainers it is a failure when the program ends before its ports have been seen. Here it is a short life.
    const hasRun = State.Status === 'exited'
    isOutOfMemory = spec.limits.memoryBytes !== undefined && (State.OOMKilled || isMemoryLimitTooLow(messageOf(error)))
    if (!hasRun && !isOutOfMemory) {
      await ask(`remove the container of ${spec.alias}`, container.remove({ force: true }))
      throw error
    }
  }
  if (!launcher.attached) throw new CannotJudgeError(`the container of ${spec.alias} was never made`)
  return lifeOf(stage.engine, { ...launcher.attached, ...spec, isOutOfMemory, onLost: stage.onLost })
}

/** The cluster decides when a node is ready. */
class NoWait extends StartupCheckStrategy {
  override async checkStartupState() {
    return 'SUCCESS' as const
  }
}

class Launcher extends GenericContainer {
  attached?: { container: Container; outputEnded: Promise<unknown> }
  readonly #engine: Engine
  readonly #spec: ContainerSpec

  constructor({ engine, image, network, labels }: Stage, spec: ContainerSpec) {
    super(image)
    const { alias, entrypoint, files, volume, ports } = spec
    this.#engine = engine
    this.#spec = spec
    // Without automatic clean-up testcontainers leaves out its reaper, which is an image to pull.
    this.withAutoCleanup(false)
      .withWaitStrategy(new NoWait())
      .withName(`${network}-${alias}`)
      .withLabels({ ...labels, ...spec.labels })
      .withCommand(spec.args)
      .withEnvironment(spec.environment ?? {})
      .withUser(`${USER_ID}:${USER_ID}`)
      .withDroppedCapabilities('ALL')
      .withSecurityOpt('no-new-privileges')
      .withNetworkMode(network)
    if (entrypoint) this.withEntrypoint(entrypoint)
    if (files) this.withCopyArchivesToContainer([{ tar: tarOf(files), target: '/' }])
    // Its own methods would publish on every interface, and join the default bridge as well.
    this.createOpts.NetworkingConfig = { EndpointsConfig: { [network]: { Aliases: [alias] } } }
    this.createOpts.ExposedPorts = Object.fromEntries(ports.map(({ inside }) => [`${inside}/tcp`, {}]))
    this.hostConfig = {
      ...this.hostConfig,
      ...resourceChange(engine, {}, spec.limits),
      PortBindings: Object.fromEntries(
        ports.map(({ inside, published }) => [`${inside}/tcp`, [{ HostIp: LOOPBACK, HostPort: String(published) }]]),
      ),
      Mounts: volume ? [{ Type: 'volume', Source: volume.name, Target: volume.path }] : [],
      Init: true,
      // The engine passes on a name that it does not know, such as a stopped node's. This keeps it in the container.
      Dns: [LOOPBACK],
      DnsSearch: ['.'],
      LogConfig: { Type: 'json-file', Config: { 'max-size': '10m' } },
    }
  }

  protected override async containerCreated(id: string): Promise<void> {
    const { docker } = this.#engine
    const container = docker.getContainer(id)
    const output = await container.attach({ stream: true, stdout: true, stderr: true })
    const [stdout, stderr] = [new PassThrough(), new PassThrough()]
    docker.modem.demuxStream(output, stdout, stderr)
    const end = () => [stdout, stderr].map((stream) => stream.end())
    output.on('close', end).on('error', end)
    const outputEnded = Promise.all([
      splitLines(stdout, (line) => this.#spec.onLine(line, 'stdout')),
      splitLines(stderr, (line) => this.#spec.onLine(line, 'stderr')),
    ])
    this.attached = { container, outputEnded }
  }

  async launch(): Promise<unknown> {
    if (this.#engine.isRemote) return this.#startRemotely()
    // testcontainers pulls an image that it does not find. Once it has found one, it never looks again.
    const { image } = await getContainerRuntimeClient()
    if (!(await image.exists(this.imageName))) throw new Error(`the image ${this.imageName.string} is gone`)
    return this.start()
  }

  async #startRemotely(): Promise<void> {
    const container = await this.#engine.docker.createContainer({ ...this.createOpts, HostConfig: this.hostConfig })
    await this.containerCreated(container.id)
    if (this.#spec.files) await container.putArchive(tarOf(this.#spec.files), { path: '/' })
    await container.start()
  }
}
