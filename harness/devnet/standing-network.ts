import { CannotJudgeError } from '../../base/errors.ts'
import type { Problem } from '../../reports/report.ts'
import type { DevnetStatus, StepsOutcome } from '../../reports/terminal/devnet.ts'
import { describeChange } from '../runner/membership.ts'
import type { OpenNetwork } from '../runner/open-network.ts'
import { problemOf } from '../runner/problems.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { requireCapabilities } from '../scenario/capabilities.ts'
import { parseSteps, STEPS_LABEL } from '../scenario/loose-steps.ts'
import type { Step } from '../scenario/scenario.ts'
import { askNode } from './ask-node.ts'
import { captureChain, modulesOf } from './chain-state.ts'
import { describeDevnet } from './describe.ts'
import { faultsInForce } from './faults-in-force.ts'
import { keepTime } from './keep-time.ts'
import type { Order } from './protocol.ts'
import type { RecentHistory } from './recent-history.ts'
import { writeScrapeConfig } from './scrape-config.ts'
import { writeState } from './state.ts'

const PROBLEMS_KEPT = 20

/** A network that has started and now stays up, taking steps as they come. */
export class StandingNetwork {
  readonly #network: OpenNetwork
  readonly #order: Order
  readonly #history: RecentHistory
  readonly #problems: Problem[]
  /** Nonces and heights come from the history, which after a resumption has yet to take in the chain. */
  readonly #caughtUp: Promise<void>
  #isBroken = false
  #saved?: string

  /** `problems` are those that it has had so far. */
  constructor(
    network: OpenNetwork,
    { order, history, problems = [] }: { order: Order; history: RecentHistory; problems?: Problem[] },
  ) {
    this.#network = network
    this.#order = order
    this.#history = history
    this.#problems = problems.slice(-PROBLEMS_KEPT)
    const { net, membership, traffic } = network.context
    traffic.shareAccounts()
    network.onProblem((problem) => this.#note(problem))
    keepTime(network, { isLive: RUNTIMES[order.state.runtime]?.isLive ?? false }).catch((error) => {
      this.#isBroken = true
      net.fail(error)
    })
    this.#caughtUp = order.task.kind === 'resume' ? net.refresh().catch((error) => net.fail(error)) : Promise.resolve()
    for (const change of order.state.chain?.pending ?? []) membership.request(change)
  }

  async status(): Promise<DevnetStatus> {
    const { net, membership } = this.#network.context
    const info = await describeDevnet(this.#network, this.#order)
    return {
      ...info,
      state: 'up',
      pid: process.pid,
      atMs: Math.round(net.nowMs()),
      nodes: await Promise.all(info.nodes.map((node) => askNode(net, node))),
      faults: faultsInForce(net.history),
      pending: membership.pending.map(describeChange),
      problems: this.#problems,
    }
  }

  /** Throws an InputError, before any step begins, for a mistake or a step that the runtime lacks. */
  async apply(yaml: string, signal: AbortSignal): Promise<StepsOutcome> {
    const { runtime } = this.#order.state
    const steps = parseSteps(yaml, this.#network.context)
    requireCapabilities({ name: STEPS_LABEL, steps }, runtime)
    return this.run(steps, signal)
  }

  async run(steps: readonly Step[], signal?: AbortSignal): Promise<StepsOutcome> {
    if (this.#isBroken)
      throw new CannotJudgeError('the runtime has failed: `status` says how, and `down` is left to do')
    const { variables } = this.#network.context
    await this.#network.whileOpen(() => this.#caughtUp)
    const before = new Map(variables)
    const done: string[] = []
    let problem: Problem | undefined
    for (const step of steps) {
      problem = await this.#network.run([step], signal)
      if (problem || signal?.aborted) break
      done.push(step.text)
    }
    await this.tend()
    return { done, problem, variables: [...variables].filter(([name, value]) => before.get(name) !== value) }
  }

  /** What has to be done now and then. It never throws. */
  async tend(): Promise<void> {
    const { net, traffic } = this.#network.context
    if (this.#history.isWorthTrimming) traffic.trimHistory(() => this.#history.trim())
    try {
      await this.#network.whileOpen(async () => {
        this.save()
        await writeScrapeConfig(this.#network, this.#order.folder)
      })
    } catch (error) {
      const problem = problemOf(error, net.nowMs())
      if (!this.#problems.some(({ message }) => message === problem.message)) this.#note(problem)
    }
  }

  /** Writes down what a resumption needs, if that has changed. */
  save(): void {
    const { folder, state } = this.#order
    const chain = captureChain(
      this.#network,
      state.chain?.firstNodeCount ?? this.#network.net.plan.nodes.length,
      modulesOf(this.#order),
    )
    if (JSON.stringify(chain) === this.#saved) return
    writeState(folder, { ...state, chain })
    this.#saved = JSON.stringify(chain)
  }

  #note(problem: Problem): void {
    if (this.#problems.push(problem) > PROBLEMS_KEPT) this.#problems.shift()
  }
}
