import { InputError } from '../../base/errors.ts'
import { parseScenario } from '../scenario/load.ts'
import type { Scenario } from '../scenario/scenario.ts'

/** A step as a file has it: its bare name, or its name with its arguments. */
export type StepData = string | Record<string, unknown>

/** The content of a scenario file. */
export interface ScenarioData {
  name: string
  description?: string
  seed: number
  /** In real time, such as `30s`. Default: `10m`. */
  timeLimit?: string
  network: Record<string, unknown>
  steps: StepData[]
}

export function splitStep(step: StepData): [name: string, args: unknown] {
  return typeof step === 'string' ? [step, undefined] : (Object.entries(step)[0] ?? ['', undefined])
}

export function joinStep(name: string, args: unknown): StepData {
  return args === undefined ? name : { [name]: args }
}

/** Throws `InputError`. It takes the way of a user's file, so that what is fuzzed can always be written as one. */
export function scenarioOf(data: ScenarioData): Scenario {
  return parseScenario(JSON.stringify(data))
}

export function isValid(data: ScenarioData): boolean {
  try {
    scenarioOf(data)
    return true
  } catch (error) {
    if (error instanceof InputError) return false
    throw error
  }
}
