import { CannotJudgeError } from '../../base/errors.ts'
import { genesisToJson, parseGenesis } from '../../base/genesis-json.ts'
import { readJsonFile } from '../../base/text-file.ts'
import type { Problem } from '../../reports/report.ts'
import { loadCatalogue } from '../extensions/modules.ts'
import type { NetworkPlan } from '../network/plan.ts'
import { planNetwork } from '../network/plan-network.ts'
import { type LogLine, NodeLogs } from '../runner/node-logs.ts'
import { OpenNetwork } from '../runner/open-network.ts'
import type { Job } from '../suite/job.ts'
import { loadRuntime, runJob } from '../suite/run-job.ts'
import { modulesOf, restoreChain } from './chain-state.ts'
import { describeDevnet } from './describe.ts'
import { replaceFile } from './disk.ts'
import { stillStartingError } from './find-devnet.ts'
import { fileOf } from './folder.ts'
import type { FromDaemon, Order, TaskEnd } from './protocol.ts'
import { RecentHistory } from './recent-history.ts'
import { writeScrapeConfig } from './scrape-config.ts'
import { StandingNetwork } from './standing-network.ts'
import { storeOf } from './state.ts'

const LOG_BYTES_MAX = 8 * 1024 * 1024

/** One devnet within its daemon, from the task that it begins with to its close. */
export class Daemon {
  readonly #order: Order
  readonly #tell: (message: FromDaemon) => void
  readonly #logs: NodeLogs
  readonly #history = new RecentHistory()
  readonly #closing = new AbortController()
  #opening: Promise<unknown> = Promise.resolve()
  #network?: OpenNetwork
  #standing?: StandingNetwork

  constructor(order: Order, tell: (message: FromDaemon) => void) {
    this.#order = order
    this.#tell = tell
    this.#logs = new NodeLogs(order.folder.path, { bytesMax: LOG_BYTES_MAX })
  }

  /** Throws until the network has started. */
  get standing(): StandingNetwork {
    if (this.#closing.signal.aborted)
      throw new CannotJudgeError(`the devnet "${this.#order.folder.name}" is going down`)
    if (!this.#standing) throw stillStartingError(this.#order.folder)
    return this.#standing
  }

  async begin(): Promise<TaskEnd> {
    const { task, folder, state } = this.#order
    if (task.kind === 'run') return this.#run(task.job)
    const plan =
      task.kind === 'start'
        ? planNetwork(task.scenario.network)
        : {
            genesis: parseGenesis(readJsonFile(fileOf(folder, 'genesis'))),
            beacon: state.chain?.beacon,
            defaultClient: state.chain?.defaultClient,
            ...state.chain?.operations,
            nodes: [],
          }
    const network = await this.#open(this.#launch(plan))
    const { chain } = state
    await network.drive(() => network.start(chain && (() => restoreChain(network, chain))))
    await writeScrapeConfig(network, folder)
    const standing = this.#stand(network)
    this.#tell({ ready: await describeDevnet(network, this.#order) })
    if (task.kind === 'resume') return { isUp: true }
    return { isUp: true, problem: (await standing.run(task.scenario.steps)).problem }
  }

  async tend(): Promise<void> {
    await this.#standing?.tend()
  }

  /** At any moment. A launch or a scenario that is under way cleans up after itself first. */
  async close({ keepData }: { keepData: boolean }): Promise<void> {
    this.#closing.abort()
    await this.#opening
    try {
      if (keepData) this.#standing?.save()
    } finally {
      await this.#network?.close({ keepData })
    }
    try {
      this.#logs.close()
    } catch (error) {
      console.error(error)
    }
  }

  /** Makes `close` wait for work that may yet leave a network. */
  #open<T>(work: Promise<T>): Promise<T> {
    this.#opening = work.catch(() => undefined)
    return work
  }

  async #launch(plan: NetworkPlan): Promise<OpenNetwork> {
    const { folder, state } = this.#order
    const runtime = await loadRuntime(state.runtime)
    const catalogue = await loadCatalogue(modulesOf(this.#order))
    this.#network = await OpenNetwork.launch(plan, {
      ...this.#options(),
      catalogue,
      name: folder.name,
      runtime,
      seed: state.seed,
    })
    return this.#network
  }

  async #run(job: Job): Promise<TaskEnd> {
    const { settings, ...options } = this.#options()
    const running = runJob(
      { ...job, settings: { ...job.settings, ...settings } },
      { ...options, keepsFailure: true, onProgress: (progress) => this.#tell({ progress }) },
    ).then((outcome) => {
      this.#network = outcome.kept
      return outcome
    })
    const { result, isRuntimeUnusable, kept } = await this.#open(running)
    if (!kept || this.#closing.signal.aborted) return { isUp: false, job: { result, isRuntimeUnusable } }
    this.#stand(kept, result.problems)
    return { isUp: true, job: { result, devnet: await describeDevnet(kept, this.#order) } }
  }

  #options() {
    const { folder, state } = this.#order
    return {
      settings: { basePort: state.basePort, image: state.image, store: storeOf(folder, state) },
      signal: this.#closing.signal,
      history: this.#history,
      onLog: (node: string, line: LogLine) =>
        this.#logs.add(node, { ...line, fields: { ...line.fields, time: new Date().toISOString() } }),
    }
  }

  #stand(network: OpenNetwork, problems?: Problem[]): StandingNetwork {
    const order = this.#order
    this.#closing.signal.throwIfAborted()
    if (order.task.kind !== 'resume')
      replaceFile(fileOf(order.folder, 'genesis'), genesisToJson(network.net.plan.genesis))
    this.#standing = new StandingNetwork(network, { order, history: this.#history, problems })
    this.#standing.save()
    return this.#standing
  }
}
