import { CannotJudgeError } from '../../base/errors.ts'
import { genesisToJson } from '../../base/genesis-json.ts'
import { createRandom } from '../../base/random.ts'
import type { Problem } from '../../reports/report.ts'
import { BUILT_IN } from '../extensions/modules.ts'
import { type Entry, HISTORY_FORMAT_VERSION } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { Reads } from '../load/reads.ts'
import { Traffic } from '../load/traffic.ts'
import type { NetworkPlan } from '../network/plan.ts'
import { GATEWAY } from '../network/roles.ts'
import type { Probe } from '../probes/probe.ts'
import { RpcBridge } from '../runtimes/rpc-bridge.ts'
import {
  type Cluster,
  type NodeEndpoints,
  PORTS_PER_NODE,
  type Runtime,
  type RuntimeSettings,
} from '../runtimes/runtime.ts'
import type { Step } from '../scenario/scenario.ts'
import type { Catalogue, StepContext, StepDefinition } from '../steps/step.ts'
import { initialVariables } from '../steps/variables.ts'
import { Conducts } from './conducts.ts'
import { Devnet } from './devnet.ts'
import { HostLostError } from './errors.ts'
import { Journal } from './journal.ts'
import { Membership } from './membership.ts'
import { LastLines, type LogLine } from './node-logs.ts'
import { problemOf } from './problems.ts'
import { settle } from './settle.ts'
import { StepRunner } from './step-runner.ts'
import { Unfinished } from './unfinished.ts'

export interface OpenOptions {
  /** For the history's first entry. */
  name: string
  runtime: Runtime
  seed: number
  settings?: RuntimeSettings
  /** Gives up the launch. Once that is over, only `close` ends the network. */
  signal?: AbortSignal
  catalogue?: Catalogue
  /** An empty one, to record into. */
  history?: History
  /** Those that the checks need, where any will run. */
  probes?: readonly Probe[]
  onEntry?(entry: Entry): void
  onLog?(node: string, line: LogLine): void
}

/**
 * A network from its launch to its close, on which any number of steps can run. In the simulator, `start`, `run` and
 * `settle` get on only while some `drive` is under way. No method outwaits the close, though the cluster's timers do.
 */
export class OpenNetwork {
  readonly cluster: Cluster
  readonly context: StepContext
  readonly #used = new Set<StepDefinition>()
  /** Those that had a step under way when their last had ended. */
  readonly #lingering: StepRunner[] = []
  readonly #lastLines = new LastLines()
  readonly #onLog: OpenOptions['onLog']
  readonly #problemListeners = new Set<(problem: Problem) => void>()
  /** The calls under way, each by the function that fails it. */
  readonly #waiting = new Set<(error: unknown) => void>()
  readonly #probes: readonly Probe[]
  readonly #bridge = new RpcBridge()
  readonly #gatewayPort: number
  #probing: ReturnType<Probe['start']>[] = []
  #closed?: Promise<void>

  /** Throws `CannotJudgeError`, and then leaves nothing behind. */
  static async launch(plan: NetworkPlan, options: OpenOptions): Promise<OpenNetwork> {
    const { runtime, seed, settings, signal } = options
    // A cluster has nothing to tell before it has a node.
    const cluster = await runtime.launch(plan, {
      ...settings,
      seed,
      signal,
      listener: {
        event: (node, event) => network.net.record({ type: 'event', node, event }),
        log: (node, level, message, fields) => network.#log(node, { level, message, fields }),
        exit: (node, exit) => network.#exited(node, exit),
      },
    })
    const network: OpenNetwork = new OpenNetwork(plan, cluster, options)
    return network
  }

  private constructor(plan: NetworkPlan, cluster: Cluster, options: OpenOptions) {
    const { name, runtime, seed, history, onEntry, onLog } = options
    const journal = new Journal(cluster, history)
    const net = new Devnet(plan, { cluster, journal, onError: (error) => this.#report(problemOf(error, net.nowMs())) })
    const random = createRandom(seed).fork('steps')
    const variables = initialVariables(plan)
    const traffic = new Traffic(net, random.fork('traffic'), variables)
    this.cluster = cluster
    this.context = {
      net,
      traffic,
      random,
      isJudged: options.probes !== undefined,
      membership: new Membership(net, traffic),
      conducts: new Conducts(net, journal),
      reads: new Reads(net, random.fork('reads')),
      unfinished: new Unfinished(),
      saved: new Map(),
      variables,
      catalogue: options.catalogue ?? BUILT_IN,
    }
    this.#onLog = onLog
    const { basePort } = options.settings ?? {}
    this.#gatewayPort = basePort ? basePort + PORTS_PER_NODE - 1 : 0
    this.#probes = options.probes ?? []

    if (onEntry) journal.listen(onEntry)
    // So every node has a log, even one with nothing to say, and it shows where each life begins and ends.
    journal.listen((entry) => {
      if (entry.type === 'lifecycle') this.#log(entry.node, { level: 'debug', message: entry.change })
    })
    const genesis = genesisToJson(plan.genesis)
    const formatVersion = HISTORY_FORMAT_VERSION
    journal.record({
      type: 'run',
      formatVersion,
      scenario: name,
      seed,
      runtime: runtime.name,
      genesis,
      beacon: plan.beacon,
    })
  }

  get net(): Devnet {
    return this.context.net
  }

  /** Of a node, or of the gateway, whose port opens when it is first asked for. */
  endpoints(name: string): Promise<NodeEndpoints> {
    const { gateway } = this.net
    if (!gateway || name !== GATEWAY) return this.cluster.endpoints(this.net.nodes.get(name).plan.name)
    return this.whileOpen(() =>
      this.#bridge.open(name, this.#gatewayPort, {
        handle: (body) => this.drive(() => gateway.handle(body)),
        metrics: () => gateway.metrics(),
        unreadiness: () => gateway.unreadiness(),
        allowsLocalPages: true,
      }),
    )
  }

  /** For what goes wrong outside any step: a node that dies, a load that is refused. Returns what ends the listening. */
  onProblem(listener: (problem: Problem) => void): () => void {
    this.#problemListeners.add(listener)
    return () => this.#problemListeners.delete(listener)
  }

  drive<T>(work: () => Promise<T>): Promise<T> {
    return this.whileOpen(() => this.cluster.drive(work)).catch((error) => {
      if (error instanceof HostLostError) this.net.record({ type: 'host-lost' })
      throw error
    })
  }

  /** Throws `CannotJudgeError` as soon as the network closes. */
  whileOpen<T>(work: () => Promise<T>): Promise<T> {
    if (this.#closed) return Promise.reject(closedError())
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject)
      work()
        .then(resolve, reject)
        .finally(() => this.#waiting.delete(reject))
    })
  }

  /** Resolves when every node answers. Throws `CannotJudgeError` if one does not get that far. */
  async start(work = () => this.net.start()): Promise<void> {
    const problem = await this.#untilProblem(work)
    if (problem) throw new CannotJudgeError(problem.message, { details: problem.details })
    this.#probing = this.#probes.map((probe) => probe.start(this.net, this.net.closing))
  }

  /**
   * Runs steps until one fails, a problem outside them arises, or the signal aborts. What a step throws after that
   * only follows from it, and is left out.
   */
  async run(steps: readonly Step[], signal?: AbortSignal): Promise<Problem | undefined> {
    const runner = new StepRunner(this.context, this.#used)
    const halt = () => runner.halt()
    signal?.addEventListener('abort', halt)
    try {
      if (signal?.aborted) return undefined
      const problem = await this.#untilProblem(() => runner.run(steps))
      if (problem || signal?.aborted) return problem
      runner.finish()
      if (!runner.isIdle) this.#lingering.push(runner)
      return undefined
    } catch (error) {
      return problemOf(error, this.net.nowMs())
    } finally {
      signal?.removeEventListener('abort', halt)
      halt()
    }
  }

  /** Undoes every fault and waits for the nodes to agree. Returns why they did not. Throws what a load finds wrong. */
  settle(): Promise<Problem | undefined> {
    return this.whileOpen(async () => {
      for (const runner of this.#lingering.splice(0)) runner.objectToUnawaited()
      const stall = await settle(this.context, this.#used)
      if (stall) return { ...problemOf(stall, this.net.nowMs()), verdict: 'inconclusive' }
      for (const probing of this.#probing) await probing.finish()
      await this.context.traffic.verify()
      return undefined
    })
  }

  /** At any moment. Calling it again waits for the first call. */
  close(options?: { keepData?: boolean }): Promise<void> {
    if (this.#closed) return this.#closed
    this.net.close()
    this.#closed = this.cluster.close(options).finally(() => this.#bridge.close())
    for (const fail of this.#waiting) fail(closedError())
    return this.#closed
  }

  async #untilProblem(work: () => Promise<void>): Promise<Problem | undefined> {
    let stopListening = () => {}
    const problem = new Promise<Problem>((resolve) => {
      stopListening = this.onProblem(resolve)
    })
    return this.whileOpen(() => Promise.race([work().then(() => undefined), problem])).finally(stopListening)
  }

  #log(node: string, content: Omit<LogLine, 'atMs'>): void {
    const line = { atMs: this.net.nowMs(), ...content }
    this.#lastLines.add(node, line)
    this.#onLog?.(node, line)
  }

  #exited(node: string, exit: { planned: boolean; reason: string }): void {
    this.net.nodes.exited(node, exit)
    if (exit.planned) return
    const message = `${node} died unasked: ${exit.reason}`
    this.#report({ verdict: 'fail', message, node, details: this.#lastLines.of(node), atMs: this.net.nowMs() })
  }

  #report(problem: Problem): void {
    for (const listener of this.#problemListeners) listener(problem)
  }
}

function closedError(): CannotJudgeError {
  return new CannotJudgeError('the network was closed')
}
