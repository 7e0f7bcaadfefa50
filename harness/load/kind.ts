import type { Fork } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { Random } from '../../base/random.ts'
import { isAtLeast } from '../network/forks.ts'
import type { KeyPair } from '../network/plan.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import type { Draft } from './sign.ts'
import type { ChainTerms } from './terms.ts'

/**
 * Makes a sender's next transaction. Every draft is sent, and one sender's run in the order of drafting, unless a
 * `reorg` step replaces some. Nothing may be assumed of the order between senders.
 */
export type Drafter = (sender: Hex, random: Random) => Draft

export interface LoadKind {
  name: string
  /** What it sends, in one sentence. */
  summary: string
  /** The oldest fork that can run it, if not every devnet's can. */
  since?: Fork
  /** The one kind of network that can run it, if not both. */
  consensus?: ChainTerms['consensus']
  /** The gas that a transaction must be allowed for it to run. Like that of a draft, it is before `gasFactor`. */
  gasNeeded: bigint
  hasBlobs?: boolean
  /** In place of those that the other kinds share, with how many transactions each may have pending. */
  senders?: { keys(): KeyPair[]; pendingMax: number }
  /** What else keeps it from running on a network. */
  obstacle?(terms: ChainTerms): string | undefined
  /** Called once in a run, so that what a drafter remembers holds for every load of its kind. */
  start(terms: ChainTerms, drafterOf: (kind: LoadKind) => Drafter, variables?: ReadonlyMap<string, string>): Drafter
  /** Compares what the nodes serve with what the history implies, and throws `ExpectationError` if they differ. */
  verify?(net: NetworkAccess): Promise<void>
}

/** Why a network cannot run this kind, if it cannot. */
export function obstacleTo(kind: LoadKind, terms: ChainTerms): string | undefined {
  const { name, since, consensus = terms.consensus } = kind
  const { fork, gasMax } = terms
  const gasNeeded = kind.gasNeeded * terms.gasFactor
  if (consensus !== terms.consensus) return `the ${name} load needs a network with consensus: ${consensus}`
  if (since && !isAtLeast(fork, since))
    return `the ${name} load needs ${since} or later, and this network starts on ${fork}: set network.fork`
  if (gasNeeded > gasMax)
    return `the ${name} load needs ${gasNeeded} gas for a transaction, and this network allows ${gasMax}`
  const own = kind.obstacle?.(terms)
  return own && `the ${name} load cannot run: ${own}`
}
