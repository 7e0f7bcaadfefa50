import { createRandom } from '../../base/random.ts'
import type { Problem } from '../../reports/report.ts'
import { Traffic } from '../load/traffic.ts'
import type { NetworkPlan } from '../network/plan.ts'
import type { Cluster } from '../runtimes/runtime.ts'
import type { Step } from '../scenario/scenario.ts'
import { initialVariables } from '../steps/variables.ts'
import { Devnet } from './devnet.ts'
import type { Journal } from './journal.ts'
import { Membership } from './membership.ts'
import { problemOf } from './problems.ts'
import { settle } from './settle.ts'
import { StepRunner } from './step-runner.ts'

/** One scenario on one cluster: the start, the steps until one fails, and the settling. */
export class Play {
  readonly net: Devnet
  readonly problems: Problem[] = []
  /** Why the network did not converge at the end, if it did not. */
  unsettled?: Problem
  #interrupt?: () => void

  constructor(plan: NetworkPlan, cluster: Cluster, journal: Journal) {
    this.net = new Devnet(plan, { cluster, journal, onError: (error) => this.#note(error) })
  }

  async run(steps: readonly Step[], seed: number): Promise<void> {
    const { net } = this
    const random = createRandom(seed).fork('steps')
    const traffic = new Traffic(net, random.fork('traffic'))
    const context = {
      net,
      traffic,
      random,
      membership: new Membership(net, traffic),
      variables: initialVariables(net.plan),
    }
    const runner = new StepRunner(context)
    try {
      await net.start()
      if (this.problems.length === 0) await this.#runUntilProblem(runner, steps)
      const stall = await settle(context, runner.used)
      if (stall) this.unsettled = { ...problemOf(stall, net.nowMs()), verdict: 'inconclusive' }
      else await traffic.verify()
    } catch (error) {
      this.#note(error)
    } finally {
      net.close()
    }
  }

  report(problem: Problem): void {
    this.problems.push(problem)
    this.#interrupt?.()
  }

  /** What a step throws after another problem has ended the steps only follows from that one, and is left out. */
  async #runUntilProblem(runner: StepRunner, steps: readonly Step[]): Promise<void> {
    const interrupted = new Promise<void>((resolve) => {
      this.#interrupt = resolve
    })
    await Promise.race([runner.run(steps), interrupted]).catch((error) => this.#note(error))
    runner.halt()
  }

  #note(error: unknown): void {
    this.report(problemOf(error, this.net.nowMs()))
  }
}
