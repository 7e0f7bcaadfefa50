import { InputError } from '../../base/errors.ts'
import { isPlainMap } from '../../base/yaml/document.ts'
import type { Problem, ScenarioResult } from '../../reports/report.ts'
import { keepTime } from '../devnet/keep-time.ts'
import { awaitSpread } from '../extensions/spread.ts'
import { History } from '../history/history.ts'
import { planNetwork } from '../network/plan-network.ts'
import { probesFor } from '../probes/index.ts'
import type { Devnet } from '../runner/devnet.ts'
import { allowForGaps } from '../runner/gaps.ts'
import { judge } from '../runner/judge.ts'
import { OpenNetwork, type OpenOptions } from '../runner/open-network.ts'
import { stormGuard } from '../runner/play.ts'
import { problemOf } from '../runner/problems.ts'
import { resultOf } from '../runner/run-scenario.ts'
import { Stopwatch } from '../runner/stopwatch.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { requireCapabilities } from '../scenario/capabilities.ts'
import { STEPS_LABEL, stepsOfCall } from '../scenario/loose-steps.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { VerdictError } from './verdict-error.ts'

type SessionOptions = Pick<OpenOptions, 'runtime' | 'seed' | 'settings' | 'catalogue'> & { realTime?: boolean }

/** A network that takes its steps from a program, one call at a time. */
export class Session {
  readonly #scenario: Scenario
  readonly #options: SessionOptions & { stopwatch: Stopwatch }
  readonly #network: OpenNetwork
  readonly #unlessStorm: ReturnType<typeof stormGuard>
  /** Those outside any step. */
  readonly #problems: Problem[] = []
  readonly #thrown = new Set<Problem>()
  #stepCount = 0
  #stepsUnderWay = 0
  #result?: Promise<ScenarioResult>

  static async open(scenario: Scenario, options: SessionOptions): Promise<Session> {
    const stopwatch = new Stopwatch()
    const launch = { ...options, name: scenario.name, probes: probesFor(scenario) }
    const network = await stopwatch.time('launch', () => OpenNetwork.launch(planNetwork(scenario.network), launch))
    try {
      const session = new Session(scenario, network, { ...options, stopwatch })
      await stopwatch.time('start', () => network.drive(() => network.start()))
      network.context.traffic.shareAccounts()
      const isLive = RUNTIMES[options.runtime.name]?.isLive ?? false
      if (isLive || options.realTime) keepTime(network, { isLive }).catch((error) => network.net.fail(error))
      return session
    } catch (error) {
      await network.close()
      throw error
    }
  }

  private constructor(scenario: Scenario, network: OpenNetwork, options: SessionOptions & { stopwatch: Stopwatch }) {
    this.#scenario = scenario
    this.#network = network
    this.#options = options
    this.#unlessStorm = stormGuard(network)
    network.onProblem((problem) => this.#problems.push(problem))
  }

  get net(): Devnet {
    return this.#network.net
  }

  drive<T>(work: () => Promise<T>): Promise<T> {
    return this.#network.drive(() => this.#unlessStorm(work()))
  }

  async url(node: string): Promise<string> {
    return (await this.#network.endpoints(node)).rpcUrl
  }

  /** Resolves with what a `send` or a `deploy` has made. */
  async step(name: string, args: unknown): Promise<string | undefined> {
    if (this.#result) throw new InputError(`check() has ended the run, so there can be no step "${name}" after it`)
    const { context } = this.#network
    const runtime = this.#options.runtime.name
    const written: Record<string, unknown> | undefined =
      (name === 'send' || name === 'deploy') && isPlainMap(args)
        ? { ...args, as: args.as ?? `_${++this.#stepCount}` }
        : undefined
    const steps = stepsOfCall(name, written ?? args, context)
    requireCapabilities({ name: STEPS_LABEL, steps }, runtime)
    this.#throwIfTroubled()
    this.#stepsUnderWay++
    const problem = await this.drive(() => this.#network.run(steps)).finally(() => this.#stepsUnderWay--)
    if (problem) throw this.#errorOf(problem)
    const newest = this.net.history.all('block').at(-1)
    if (written && written.wait !== false && newest) await this.drive(() => awaitSpread(this.net, newest.block.hash))
    return written && context.variables.get(`${written.as}`)
  }

  async check(): Promise<ScenarioResult> {
    if (this.#stepsUnderWay > 0) throw new InputError('a step is still under way: await it before check()')
    this.#result ??= this.#judge()
    const result = await this.#result
    for (const problem of this.#problems) this.#thrown.add(problem)
    if (result.verdict !== 'pass') throw VerdictError.ofResult(result)
    return result
  }

  /** A node that has died unnoticed is thrown here at the latest. */
  async close(): Promise<void> {
    await this.#network.close()
    this.#throwIfTroubled()
  }

  async #judge(): Promise<ScenarioResult> {
    const { stopwatch } = this.#options
    const { cluster, context } = this.#network
    const unsettled = await stopwatch
      .time('settle', () => this.drive(() => this.#network.settle()))
      .catch((error) => void this.#problems.push(problemOf(error, this.net.nowMs())))
    const fingerprint = cluster.fingerprint()
    const warnings = context.unfinished.warnings()
    const history = new History(this.net.history.entries)
    const played = { problems: [...this.#problems], unsettled }
    const judgement = await stopwatch.time('checks', () =>
      judge(history, this.#scenario.checks, played, context.catalogue.checks),
    )
    const simulatedMs = fingerprint ? Math.round(cluster.nowMs()) : undefined
    return resultOf(this.#scenario, { ...judgement, history, fingerprint, simulatedMs, warnings }, this.#options)
  }

  #throwIfTroubled(): void {
    const problem = this.#problems.find((each) => !this.#thrown.has(each))
    if (problem) throw this.#errorOf(problem)
  }

  #errorOf(problem: Problem): VerdictError {
    this.#thrown.add(problem)
    return VerdictError.ofProblem(allowForGaps(problem, this.net.history), this.#options.seed)
  }
}
