import type { MutantName } from './catalogue.ts'
import { CHAIN_MUTATIONS } from './chain.ts'
import { EXECUTION_MUTATIONS } from './execution.ts'
import type { Mutation } from './mutant.ts'
import { QBFT_MUTATIONS } from './qbft.ts'
import { SERVING_MUTATIONS } from './serving.ts'

export const MUTATIONS: Record<MutantName, Mutation> = {
  ...EXECUTION_MUTATIONS,
  ...CHAIN_MUTATIONS,
  ...SERVING_MUTATIONS,
  ...QBFT_MUTATIONS,
}
