import { InputError } from '../../base/errors.ts'
import type { Capability } from '../runtimes/runtime.ts'
import { STEPS } from '../steps/index.ts'
import type { Scenario, Step } from './scenario.ts'

/** Throws an InputError that names each step, at any depth, that needs what the runtime lacks. */
export function requireCapabilities(
  scenario: Pick<Scenario, 'name' | 'file' | 'steps'>,
  runtime: { name: string; capabilities: readonly Capability[] },
): void {
  const [message, ...details] = flatten(scenario.steps).flatMap(({ name, line }) => {
    const needs = STEPS.find((definition) => definition.name === name)?.needs
    if (needs === undefined || runtime.capabilities.includes(needs)) return []
    const place = `${scenario.file ?? scenario.name}${line === undefined ? '' : `:${line}`}`
    return [`${place}: the ${runtime.name} runtime cannot do the step "${name}"`]
  })
  if (message) throw new InputError(message, { details })
}

function flatten(steps: Step[]): Step[] {
  return steps.flatMap((step) => [step, ...flatten(step.children.flat())])
}
