import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { caseOf } from '../../../harness/fuzz/campaign.ts'
import { scenarioOf, splitStep } from '../../../harness/fuzz/scenario-data.ts'
import { scenarioArbitrary, simulate } from '../../../harness/index.ts'
import { STEPS } from '../../../harness/steps/index.ts'
import { objections } from '../../simulate.ts'

const BYZANTINE = ['twin', 'equivocate', 'withhold', 'badProposal', 'forgeJustification', 'replayMessages']

describe.each(['qbft', 'pos'])('drawn %s scenarios', (consensus) => {
  const cases = Array.from({ length: 250 }, (_, index) => caseOf({ consensus, seed: 1 }, index + 1))

  it('are valid, and between them use every step that has an arbitrary', () => {
    const used = new Set(cases.flatMap((data) => scenarioOf(data).steps.map(({ name }) => name)))
    const fuzzable = STEPS.filter((step) => step.fuzz && (step.consensus ?? consensus) === consensus)
    expect([...used].sort()).toEqual(fuzzable.map(({ name }) => name).sort())
  })

  it('make at most f validators Byzantine', () => {
    for (const { network, steps } of cases) {
      const names = steps.map(splitStep).flatMap(([name, args]) => (BYZANTINE.includes(name) ? [args.on ?? args] : []))
      expect(3 * new Set(names).size).toBeLessThan(network.validators)
    }
  })

  it('follow from the seed and their number alone', () => {
    expect(caseOf({ consensus, seed: 1, shard: { index: 2, count: 5 } }, 7)).toEqual(cases[6])
    expect(caseOf({ consensus, seed: 2 }, 7).steps).not.toEqual(cases[6].steps)
  })

  it('serve in a property of a user', () =>
    fc.assert(
      fc.asyncProperty(scenarioArbitrary({ consensus }), async (data) => {
        expect(objections(await simulate(data))).toEqual([])
      }),
      { seed: 1, numRuns: 2 },
    ))
})

it('fast-check shrinks a scenario to what a property objects to', () => {
  const hasNoCrash = ({ steps }) => !steps.some((step) => step.crash)
  const { counterexample } = fc.check(fc.property(scenarioArbitrary(), hasNoCrash), { seed: 1 })
  expect(counterexample[0].steps).toEqual([{ crash: expect.anything() }])
  expect(counterexample[0].network.validators).toBe(1)
})
