import { indexWrites } from '../client/chain/block-records.ts'
import type { Mutation } from './mutant.ts'

export const CHAIN_MUTATIONS = {
  'finality-regresses': () => ({ chain: { chooseFinalized: (_last, named) => named } }),

  'torn-block-write': () => ({
    chain: {
      createBlockWriter: (disk) => async (writes) => {
        for (const name of new Set(writes.toReversed().map(({ table }) => table)))
          disk.write(writes.filter(({ table }) => table === name))
        await disk.sync()
      },
    },
  }),

  'stale-height-after-reorg': () => ({
    chain: {
      indexWrites: (change) =>
        indexWrites(change).filter(({ table, value }) => table !== 'canonical' || value !== null),
    },
  }),

  'pool-loses-reorged': () => ({ reclaimer: () => [] }),
} satisfies Record<string, Mutation>
