import { agreement } from './agreement.ts'
import { boundedResources } from './bounded-resources.ts'
import { cacheGuard } from './cache-guard.ts'
import type { Check } from './check.ts'
import { differential } from './differential.ts'
import { durability } from './durability.ts'
import { finality } from './finality.ts'
import { historyCheck } from './history.ts'
import { liveness } from './liveness.ts'
import { noEquivocation } from './no-equivocation.ts'
import { payloadStatus } from './payload-status.ts'
import { rpcConsistency } from './rpc-consistency.ts'
import { rpcExposure } from './rpc-exposure.ts'
import { seals } from './seals.ts'
import { stateRoot } from './state-root.ts'
import { transactions } from './transactions.ts'
import { validatorSet } from './validator-set.ts'
import { valueConservation } from './value-conservation.ts'
import { witnessCompleteness } from './witness-completeness.ts'

/** In the order in which they run. */
export const CHECKS: Check[] = [
  agreement,
  stateRoot,
  seals,
  validatorSet,
  noEquivocation,
  liveness,
  finality,
  durability,
  transactions,
  valueConservation,
  witnessCompleteness,
  cacheGuard,
  payloadStatus,
  rpcConsistency,
  boundedResources,
  historyCheck,
  rpcExposure,
  differential,
]
