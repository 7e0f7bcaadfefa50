import fc, { Arbitrary, type Random, Stream, Value } from 'fast-check'
import { STEPS } from '../steps/index.ts'
import type { StepDefinition, StepFuzz } from '../steps/step.ts'
import { type Consensus, networkArbitrary, operationsArbitrary } from './networks.ts'
import { isValid, joinStep, type ScenarioData, type StepData, scenarioOf } from './scenario-data.ts'
import { simplerThan } from './simplify.ts'
import { World } from './world.ts'

type Draw = <T>(arbitrary: Arbitrary<T>) => T
type Fuzzable = StepDefinition & { fuzz: StepFuzz }

const EPISODES_MAX = 8

/**
 * Whole scenarios that an honest client has to pass. They shrink as `chainquake fuzz` shrinks them.
 *
 * @example
 * await fc.assert(fc.asyncProperty(scenarioArbitrary({ consensus: 'pos' }), async (scenario) => {
 *   const result = await simulate(scenario)
 *   expect(result.verdict).toBe('pass')
 * }))
 */
export function scenarioArbitrary({ consensus = 'qbft' }: { consensus?: Consensus } = {}): Arbitrary<ScenarioData> {
  return new Scenarios(consensus)
}

class Scenarios extends Arbitrary<ScenarioData> {
  readonly #consensus: Consensus

  constructor(consensus: Consensus) {
    super()
    this.#consensus = consensus
  }

  /** Without fast-check's bias, which would make the first cases of each property much alike. */
  generate(random: Random): Value<ScenarioData> {
    const draw: Draw = (arbitrary) => arbitrary.generate(random, undefined).value
    const network = draw(networkArbitrary(this.#consensus))
    const data = { name: `a drawn ${this.#consensus} scenario`, seed: draw(fc.nat()), network, steps: [] }
    const world = new World(scenarioOf(data).network, draw(fc.constantFrom(1, 3, 3, 8)))
    const steps = drawSteps(world, draw)
    return new Value({ ...data, network: { ...network, ...draw(operationsArbitrary) }, steps }, undefined)
  }

  canShrinkWithoutContext(value: unknown): value is ScenarioData {
    return typeof value === 'object' && value !== null && 'steps' in value && 'network' in value
  }

  shrink(data: ScenarioData): Stream<Value<ScenarioData>> {
    return new Stream(simplerThan(data)).filter(isValid).map((simpler) => new Value(simpler, undefined))
  }
}

/**
 * Each run has a few kinds of fault and leaves the others out. A bug that needs one fault three times over, or that
 * another fault hides, is then far likelier than among all kinds at once.
 */
function drawSteps(world: World, draw: Draw): StepData[] {
  const chance = (percent: number) => draw(fc.nat(99)) < percent
  const fitting = STEPS.filter(
    (step): step is Fuzzable =>
      step.fuzz !== undefined && (step.consensus ?? world.network.consensus) === world.network.consensus,
  )
  const withRole = (role: StepFuzz['role']) => fitting.filter(({ fuzz }) => fuzz.role === role)
  const byWeight = (steps: Fuzzable[]) =>
    fc.oneof(...steps.map((step) => ({ arbitrary: fc.constant(step), weight: step.fuzz.weight ?? 2 })))

  const steps: StepData[] = []
  /** One of those that have a place now, if any has. */
  function add(choices: Fuzzable[]): boolean {
    const possible = choices.filter(({ fuzz }) => fuzz.args(world))
    const step = possible.length > 0 ? draw(byWeight(possible)) : undefined
    const arbitrary = step?.fuzz.args(world)
    if (!step || !arbitrary) return false
    const args = plain(draw(arbitrary))
    world.focus = undefined
    step.fuzz.after?.(args, world)
    steps.push(joinStep(step.name, args))
    return true
  }

  const faults = Array.from({ length: draw(fc.integer({ min: 2, max: 5 })) }, () => draw(byWeight(withRole('fault'))))
  const aimPercent = draw(fc.constantFrom(0, 30, 80))
  const loadPercent = draw(fc.constantFrom(0, 20, 20, 50))
  if (loadPercent > 0) add(withRole('load'))
  add(withRole('wait'))
  for (let episodes = draw(fc.integer({ min: 1, max: EPISODES_MAX })); episodes > 0; episodes--) {
    if (!(chance(40) && add(withRole('remedy')))) {
      if (chance(aimPercent)) add(withRole('aim'))
      if (!add(faults)) add(withRole('remedy'))
    }
    if (chance(loadPercent)) add(withRole('load'))
    if (chance(70)) add(withRole('wait'))
  }
  return steps
}

/** Without the keys that are undefined, and with ordinary prototypes. */
function plain(args: unknown): unknown {
  return args === undefined ? undefined : JSON.parse(JSON.stringify(args))
}
