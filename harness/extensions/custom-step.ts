import { inspect } from 'node:util'
import { z } from 'zod'
import { CannotJudgeError, ChainquakeError, messageOf } from '../../base/errors.ts'
import { schemaFlaw } from '../../base/schema-flaw.ts'
import { ExpectationError } from '../runner/errors.ts'
import { StepFailure } from '../runner/step-runner.ts'
import { dataToYaml, stepsOfCall } from '../scenario/loose-steps.ts'
import type { Step } from '../scenario/scenario.ts'
import type { StepContext, StepDefinition } from '../steps/step.ts'
import { substitute } from '../steps/variables.ts'
import { nodeClient } from './node-client.ts'
import type { CustomStep, StepTools } from './types.ts'

/** Its arguments stay as they were written until it runs, since what `parse` makes of them may not cross to a thread. */
export function customStep(step: CustomStep): StepDefinition {
  const { name } = step
  const parsed = (written: unknown) => (step.parse ? step.parse(written) : written)
  return {
    name,
    summary: '',
    examples: [],
    isCustom: true,
    schema: () =>
      z.unknown().superRefine((written, context) => {
        try {
          if (!JSON.stringify(written ?? null).includes('"$')) parsed(written)
        } catch (error) {
          context.addIssue(error instanceof z.core.$ZodError ? schemaFlaw(error) : messageOf(error))
        }
      }),
    run: (written, context) =>
      guarded(name, context, (tools) => step.run(parsed(substitute(written, context.variables)), tools)),
    undo: step.undo && ((context) => guarded(name, context, (tools) => step.undo?.(tools))),
  }
}

async function guarded(
  name: string,
  context: StepContext & { runSteps(steps: Step[]): Promise<void> },
  work: (tools: StepTools) => unknown,
): Promise<void> {
  const { net, random, variables, unfinished } = context
  try {
    await work({
      random,
      variables,
      running: () => net.running(),
      client: (node) => nodeClient(net, { node }),
      step: (inner, args) => unfinished.track(name, context.runSteps(stepsOfCall(inner, args, context))),
      sleep: (durationMs) => unfinished.track(name, net.sleep(milliseconds(durationMs))),
      note: (subject, data) => net.record({ type: 'note', name: subject, data: JSON.parse(dataToYaml(data ?? null)) }),
      fail(message) {
        throw new ExpectationError(message)
      },
    })
  } catch (thrown) {
    const error = thrown instanceof StepFailure ? thrown.cause : thrown
    if (error instanceof ChainquakeError) throw error
    const [message = '', ...details] = messageOf(error).split('\n')
    if (error instanceof Error && error.name === 'AssertionError') throw new ExpectationError(message, { details })
    throw new CannotJudgeError(`the step ${name} threw: ${message}`, { details, cause: error })
  }
}

function milliseconds(given: number): number {
  if (Number.isNaN(Number(given)))
    throw new CannotJudgeError(`sleep takes a number of milliseconds, and was given ${inspect(given)}`, {
      details: ["for a duration with a unit, use step('wait', '2s')"],
    })
  return Number(given)
}
