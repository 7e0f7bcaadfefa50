import fc, { type Arbitrary } from 'fast-check'

export type Consensus = 'qbft' | 'pos'

const sometimes = <T>(arbitrary: Arbitrary<T>) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, { arbitrary, weight: 1 })

const followers = sometimes(fc.constant(1))

/** Small networks are quick. Those whose size is not 3f + 1 are where quorums go wrong. */
const qbft = fc
  .record({
    validators: fc.constantFrom(1, 2, 3, 4, 4, 4, 4, 4, 5, 6, 7),
    followers,
    blockTime: fc.constantFrom('250ms', '500ms', '1s'),
    fork: sometimes(fc.constantFrom('london', 'shanghai', 'cancun', 'osaka')),
    maxRequestTimeout: fc.constantFrom('2s', '4s'),
    emptyBlockPeriod: sometimes(sometimes(fc.constant('3s'))),
    blockReward: sometimes(fc.constant('1 ether')),
    selection: fc.oneof(
      fc.constant({}),
      // A vote needs a majority of turns within one epoch.
      fc.record({ epochLength: fc.integer({ min: 12, max: 20 }) }),
      fc.record({ validatorSelection: fc.constant('contract'), epochLength: fc.integer({ min: 2, max: 6 }) }),
    ),
  })
  .map(({ selection, ...settings }) => ({ consensus: 'qbft', ...settings, ...selection }))

const pos = fc.record({
  consensus: fc.constant('pos'),
  validators: fc.constantFrom(1, 2, 2, 3, 3, 4, 4, 5),
  followers,
  blockTime: fc.constantFrom('250ms', '500ms', '1s'),
  fork: sometimes(fc.constantFrom('shanghai', 'cancun', 'osaka')),
  epochLength: fc.constantFrom(2, 3, 4),
})

/** More for a `network` section, which no step has to know of. Bodies all stay, or a wiped node could not sync. */
export const operationsArbitrary = fc.oneof<Arbitrary<Record<string, unknown>>[]>(
  fc.constant({}),
  fc.constant({}),
  fc.constant({}),
  fc.constantFrom({ publicNodes: 1 }, { history: { state: 8 } }),
)

/** The `network` section of a scenario. */
export function networkArbitrary(consensus: Consensus): Arbitrary<Record<string, unknown>> {
  const sections: Arbitrary<Record<string, unknown>> = consensus === 'pos' ? pos : qbft
  return sections.map((section) =>
    Object.fromEntries(Object.entries(section).filter(([, value]) => value !== undefined)),
  )
}
