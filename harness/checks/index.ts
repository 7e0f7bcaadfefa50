import { agreement } from './agreement.ts'
import type { Check } from './check.ts'
import { durability } from './durability.ts'
import { liveness } from './liveness.ts'
import { noEquivocation } from './no-equivocation.ts'
import { seals } from './seals.ts'
import { stateRoot } from './state-root.ts'
import { transactions } from './transactions.ts'
import { validatorSet } from './validator-set.ts'
import { valueConservation } from './value-conservation.ts'

/** Every check runs in every scenario, in this order. */
export const CHECKS: Check[] = [
  agreement,
  stateRoot,
  seals,
  validatorSet,
  noEquivocation,
  liveness,
  durability,
  transactions,
  valueConservation,
]
