import { CannotJudgeError } from '../../base/errors.ts'
import type { Step } from '../scenario/scenario.ts'
import type { StepContext, StepDefinition } from '../steps/step.ts'

export const MISSING_AWAIT = 'look for a missing await in a step of your own'

/** What a step threw, with the step. */
export class StepFailure extends Error {
  readonly step: Step

  constructor(step: Step, cause: unknown) {
    super(`the step ${step.text} failed`, { cause })
    this.step = step
  }
}

/** Runs steps in order and records each, until it is halted. */
export class StepRunner {
  readonly #context: StepContext
  readonly #used: Set<StepDefinition>
  readonly #underWay = new Set<Step>()
  /** What ends early each step under way that demands nothing. */
  readonly #enders = new Map<Step, () => void>()
  #state: 'running' | 'halted' | 'finished' = 'running'

  /** `used` gathers the kinds of step that have begun, and so may have something to undo. */
  constructor(context: StepContext, used: Set<StepDefinition>) {
    this.#used = used
    this.#context = context
  }

  /** No further step begins. One that is under way, in another branch of `parallel`, is left to end. */
  halt(): void {
    if (this.#state === 'running') this.#state = 'halted'
  }

  /** Every step that was awaited has ended, so one that begins from now on was not, and leaves the run unjudged. */
  finish(): void {
    if (this.#state === 'running') this.#state = 'finished'
  }

  get isIdle(): boolean {
    return this.#underWay.size === 0
  }

  /**
   * After `finish`. What such a step demands would never be judged, or only once the faults are undone. One that
   * demands nothing is ended instead, so that any step which was to follow it shows.
   */
  objectToUnawaited(): void {
    const step = [...this.#underWay].find((each) => !this.#enders.has(each))
    if (step) this.#object(step, 'was still under way when the steps had ended')
    else for (const end of this.#enders.values()) end()
  }

  async run(steps: readonly Step[]): Promise<void> {
    for (const step of steps) {
      if (this.#state === 'finished') this.#object(step, 'was to begin when the steps had ended')
      if (this.#state !== 'running') return
      this.#underWay.add(step)
      try {
        await this.#runOne(step)
      } catch (error) {
        throw error instanceof StepFailure ? error : new StepFailure(step, error)
      } finally {
        this.#underWay.delete(step)
        this.#enders.delete(step)
      }
    }
  }

  #object(step: Step, what: string): void {
    const error = new CannotJudgeError(`the step ${step.name} ${what}`, { details: [MISSING_AWAIT] })
    this.#context.net.fail(new StepFailure(step, error))
  }

  async #runOne(step: Step): Promise<void> {
    const { name, args, children, text, line } = step
    const definition = this.#context.catalogue.steps.find((each) => each.name === name)
    if (!definition) throw new Error(`there is no step ${name}`)
    const { net } = this.#context
    this.#used.add(definition)
    net.record({ type: 'step', phase: 'began', step: name, text, line })
    const running = definition.run(args, { ...this.#context, children, runSteps: (steps) => this.run(steps) })
    if (definition.demandsNothing?.(args))
      await Promise.race([running, new Promise<void>((end) => this.#enders.set(step, end))])
    else await running
    net.record({ type: 'step', phase: 'ended', step: name, text, line })
  }
}
