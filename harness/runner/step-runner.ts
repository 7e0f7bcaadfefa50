import type { Step } from '../scenario/scenario.ts'
import type { StepContext, StepDefinition } from '../steps/step.ts'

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
  #halted = false

  /** `used` gathers the kinds of step that have begun, and so may have something to undo. */
  constructor(context: StepContext, used: Set<StepDefinition>) {
    this.#used = used
    this.#context = context
  }

  /** No further step begins. One that is under way, in another branch of `parallel`, is left to end. */
  halt(): void {
    this.#halted = true
  }

  async run(steps: readonly Step[]): Promise<void> {
    for (const step of steps) {
      if (this.#halted) return
      try {
        await this.#runOne(step)
      } catch (error) {
        throw error instanceof StepFailure ? error : new StepFailure(step, error)
      }
    }
  }

  async #runOne({ name, args, children, text, line }: Step): Promise<void> {
    const definition = this.#context.catalogue.steps.find((step) => step.name === name)
    if (!definition) throw new Error(`there is no step ${name}`)
    const { net } = this.#context
    this.#used.add(definition)
    net.record({ type: 'step', phase: 'began', step: name, text, line })
    await definition.run(args, { ...this.#context, children, runSteps: (steps) => this.run(steps) })
    net.record({ type: 'step', phase: 'ended', step: name, text, line })
  }
}
