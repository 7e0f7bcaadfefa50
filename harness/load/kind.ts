import type { Fork } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { Random } from '../../base/random.ts'
import { isAtLeast } from '../network/forks.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import type { Draft } from './sign.ts'
import type { ChainTerms } from './terms.ts'

/**
 * Makes a sender's next transaction. Every draft is sent, and one sender's run in the order of drafting; nothing
 * may be assumed of the order between senders.
 */
export type Drafter = (sender: Hex, random: Random) => Draft

export interface LoadKind {
  name: string
  /** What it sends, in one sentence. */
  summary: string
  /** The oldest fork that can run it, if not every devnet's can. */
  since?: Fork
  /** The gas that a transaction must be allowed for it to run. */
  gasNeeded: bigint
  /** Called once in a run, so that what a drafter remembers holds for every load of its kind. */
  start(terms: ChainTerms, drafterOf: (kind: LoadKind) => Drafter): Drafter
  /** Compares what the nodes serve with what the history implies, and throws `ExpectationError` if they differ. */
  verify?(net: NetworkAccess): Promise<void>
}

/** Why a network cannot run this kind, if it cannot. */
export function obstacleTo({ name, since, gasNeeded }: LoadKind, { fork, gasMax }: ChainTerms): string | undefined {
  if (since && !isAtLeast(fork, since))
    return `the ${name} load needs ${since} or later, and this network starts on ${fork}: set network.fork`
  if (gasNeeded > gasMax)
    return `the ${name} load needs ${gasNeeded} gas for a transaction, and this network allows ${gasMax}`
  return undefined
}
