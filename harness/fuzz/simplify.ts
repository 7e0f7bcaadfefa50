import { formatDuration } from '../../base/duration.ts'
import { isPlainMap } from '../../base/yaml/document.ts'
import { duration } from '../scenario/values.ts'
import { STEPS } from '../steps/index.ts'
import { isValid, joinStep, type ScenarioData, type StepData, scenarioOf, splitStep } from './scenario-data.ts'
import { World } from './world.ts'

// Each of these makes a scenario smaller by some measure and larger by none, so shrinking ends. Not all are valid.

/** The largest gains first. */
export function* simplerThan(data: ScenarioData): Generator<ScenarioData> {
  for (const simplify of SIMPLIFICATIONS) yield* simplify(data)
}

export const SIMPLIFICATIONS = [fewerSteps, fewerNodes, plainerNetwork, smallerArguments]

export function* fewerSteps(data: ScenarioData): Generator<ScenarioData> {
  const { steps } = data
  for (let size = steps.length; size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2))
    // From the end, since what follows a failure is the likeliest to be idle.
    for (let end = steps.length; end > 0; end -= size)
      yield { ...data, steps: steps.toSpliced(Math.max(0, end - size), Math.min(size, end)) }

  for (const [index, step] of steps.entries()) {
    const [first, second] = [step, steps[index + 1]].map(waitMsOf)
    if (first !== undefined && second !== undefined)
      yield { ...data, steps: steps.toSpliced(index, 2, { wait: formatDuration(first + second) }) }
  }
}

function waitMsOf(step: StepData | undefined): number | undefined {
  const [name, args] = splitStep(step ?? '')
  return name === 'wait' ? duration.safeParse(args).data : undefined
}

/** Any node can go. Those after it take the next lower names, and steps that were only about it go too. */
function* fewerNodes(data: ScenarioData): Generator<ScenarioData> {
  for (const [key, prefix] of [
    ['followers', 'f'],
    ['validators', 'v'],
  ] as const) {
    const count = Number(data.network[key] ?? 0)
    for (let gone = count - 1; gone >= 0; gone--) {
      const rename = (text: string) => {
        const index = new RegExp(`^${prefix}\\d+$`).test(text) ? Number(text.slice(1)) : -1
        if (index === gone) return undefined
        return index > gone ? `${prefix}${index - 1}` : text
      }
      const steps = data.steps
        .map((step) => renamed(step, rename) as StepData | undefined)
        .filter((step) => step !== undefined)
      const smaller = { ...data, network: { ...data.network, [key]: count - 1 }, steps }
      if (key === 'followers' || bearsItsFaults(smaller)) yield smaller
    }
  }
}

/** With fewer validators, those that are wiped or Byzantine could be more than the protocol tolerates. */
function bearsItsFaults(data: ScenarioData): boolean {
  if (!isValid(data)) return false
  const world = new World(scenarioOf(data).network, 1)
  for (const [name, args] of data.steps.map(splitStep))
    STEPS.find((step) => step.name === name)?.fuzz?.after?.(args, world)
  return [...world.faulty].every((name) => world.bears(name, 'byzantine'))
}

/** Undefined where nothing is left of a list, or of a value in a map. */
function renamed(value: unknown, rename: (text: string) => string | undefined): unknown {
  if (typeof value === 'string') return rename(value)
  if (Array.isArray(value)) {
    const items = value.map((item) => renamed(item, rename)).filter((item) => item !== undefined)
    return items.length > 0 ? items : undefined
  }
  if (!isPlainMap(value)) return value
  const entries = Object.entries(value).map(([key, inner]) => [key, renamed(inner, rename)])
  return entries.every(([, inner]) => inner !== undefined) ? Object.fromEntries(entries) : undefined
}

function* plainerNetwork(data: ScenarioData): Generator<ScenarioData> {
  for (const [key, value] of Object.entries(data.network)) {
    // Without the length of an epoch, or a cap on the rounds, a run would only be longer.
    const isNeeded = ['consensus', 'validators', 'epochLength', 'maxRequestTimeout'].includes(key)
    if (!isNeeded && (key !== 'followers' || value === 0)) yield { ...data, network: without(data.network, key) }
  }
}

function* smallerArguments(data: ScenarioData): Generator<ScenarioData> {
  for (const [index, step] of data.steps.entries()) {
    const [name, args] = splitStep(step)
    const kept = STEPS.find((definition) => definition.name === name)?.fuzz?.keeps ?? []
    for (const smaller of smallerValues(args, kept))
      yield { ...data, steps: data.steps.with(index, joinStep(name, smaller)) }
  }
}

function* smallerValues(value: unknown, keptKeys: readonly string[] = []): Generator<unknown> {
  if (typeof value === 'number' && Number.isInteger(value)) yield* smallerNumbers(value)
  const durationMs = typeof value === 'string' ? duration.safeParse(value).data : undefined
  if (durationMs) yield* smallerNumbers(durationMs, 10).map((ms) => formatDuration(ms))
  if (Array.isArray(value))
    for (const [index, item] of value.entries()) {
      if (value.length > 1) yield value.toSpliced(index, 1)
      if (Array.isArray(item)) for (const smaller of smallerValues(item)) yield value.with(index, smaller)
    }
  if (isPlainMap(value))
    for (const [key, inner] of Object.entries(value)) {
      if (!keptKeys.includes(key)) yield without(value, key)
      for (const smaller of smallerValues(inner)) yield { ...value, [key]: smaller }
    }
}

/** The least, and about a quarter and a half, in one digit. */
function smallerNumbers(value: number, least = 1): number[] {
  const round = (share: number) => Number(Math.floor(value * share).toPrecision(1))
  return [...new Set([least, round(1 / 4), round(1 / 2)])].filter((smaller) => smaller >= least && smaller < value)
}

function without(map: Record<string, unknown>, key: string): Record<string, unknown> {
  return Object.fromEntries(Object.entries(map).filter(([other]) => other !== key))
}
