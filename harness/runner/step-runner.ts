import { CannotJudgeError } from '../../base/errors.ts'
import type { Step } from '../scenario/scenario.ts'
import type { StepContext, StepDefinition } from '../steps/step.ts'

export const MISSING_AWAIT = 'look for a missing await in a step of your own'
const REFUSAL_MS = 1000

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

  /** Once the awaited steps have ended. What another demands would be judged never, or once the faults are undone. */
  objectToUnawaited(): void {
    const step = [...this.#underWay].find(({ name, args }) => !this.#definitionOf(name).demandsNothing?.(args))
    if (step) this.#object(step, 'was still under way when the steps had ended')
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
      }
    }
  }

  /** A refusal takes some of the network's time, or a user's loop around `step` would never let the run end. */
  #runForUser(steps: readonly Step[]): Promise<void> {
    if (this.#state === 'running') return this.run(steps)
    return this.run(steps).then(() => this.#context.net.sleep(REFUSAL_MS))
  }

  #object(step: Step, what: string): void {
    if (this.#state === 'finished') this.#state = 'halted'
    const error = new CannotJudgeError(`the step ${step.name} ${what}`, { details: [MISSING_AWAIT] })
    this.#context.net.fail(new StepFailure(step, error))
  }

  #definitionOf(name: string): StepDefinition {
    const definition = this.#context.catalogue.steps.find((step) => step.name === name)
    if (!definition) throw new Error(`there is no step ${name}`)
    return definition
  }

  async #runOne({ name, args, children, text, line }: Step): Promise<void> {
    const definition = this.#definitionOf(name)
    const { net } = this.#context
    this.#used.add(definition)
    net.record({ type: 'step', phase: 'began', step: name, text, line })
    const runSteps = (steps: Step[]) => (definition.isCustom ? this.#runForUser(steps) : this.run(steps))
    await definition.run(args, { ...this.#context, children, runSteps })
    net.record({ type: 'step', phase: 'ended', step: name, text, line })
  }
}
