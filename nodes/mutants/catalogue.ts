import { InputError } from '../../base/errors.ts'

interface Mutant {
  /** The bug, in one sentence. */
  summary: string
  /** The kind of network on which it is hunted. Some show on both. */
  consensus: 'qbft' | 'pos'
  /** Its part does not run under proof of stake. */
  isQbftOnly?: true
}

/** The planted bugs, without their code, which only a node loads. Each retells a bug that a real client has had. */
export const MUTANTS = {
  'cache-guard-dropped': {
    consensus: 'pos',
    summary: 'The lease on the execution cache ends with its payload, while prewarm tasks still write.',
  },
  'cache-kept-after-failure': {
    consensus: 'pos',
    summary: 'A payload that fails leaves the cache with its old label and its new values.',
  },
  'overlay-wrong-anchor': {
    consensus: 'pos',
    summary: 'The cumulative overlay is reused after the persisted anchor has moved to another branch.',
  },
  'witness-omits-code': {
    consensus: 'pos',
    summary: 'A witness looks code up in the genesis state, and leaves out what it does not find there.',
  },
  'witness-omits-header': {
    consensus: 'pos',
    summary: 'A witness stops one header short of the oldest that BLOCKHASH asked for.',
  },
  'witness-omits-sibling': {
    consensus: 'pos',
    summary: 'A witness lacks the node that survives when a deletion leaves a branch with one child.',
  },
  'listener-unbounded': {
    consensus: 'pos',
    summary: 'The queue of a listener that does not read grows without limit.',
  },
  'finality-regresses': {
    consensus: 'pos',
    summary: 'The finalized block is whichever was named last, even an older one.',
  },
  'torn-block-write': { consensus: 'qbft', summary: 'A block and its indexes go to disk in one batch for each table.' },
  'stale-height-after-reorg': {
    consensus: 'pos',
    summary: 'After a shorter branch has won, the heights above its head still give abandoned blocks.',
  },
  'stale-logs-after-reorg': {
    consensus: 'pos',
    summary: 'The log index keeps the first block that it saw at each height.',
  },
  'logs-not-retracted': { consensus: 'pos', summary: 'Listeners never hear that a log was reorged out.' },
  'stale-blockhash': { consensus: 'pos', summary: 'BLOCKHASH reads a cache by height, which a reorg does not clear.' },
  'pool-loses-reorged': {
    consensus: 'pos',
    summary: 'The transactions of abandoned blocks do not return to the pool.',
  },
  'quorum-too-small': {
    consensus: 'qbft',
    isQbftOnly: true,
    summary: 'A quorum is 2f + 1, which is too few unless there are 3f + 1 validators.',
  },
  'prepared-block-ignored': {
    consensus: 'qbft',
    isQbftOnly: true,
    summary: 'After a round change a new block is proposed and accepted, though one was prepared.',
  },
  'votes-not-persisted': {
    consensus: 'qbft',
    isQbftOnly: true,
    summary: 'There is no write-ahead log, so a validator that restarts can vote twice.',
  },
  'no-vote-after-sync': {
    consensus: 'qbft',
    isQbftOnly: true,
    summary: 'A validator that has synced from an empty disk never votes.',
  },
  'round-timer-overflow': {
    consensus: 'qbft',
    isQbftOnly: true,
    summary: 'Rounds climb through an outage until the doubled timer overflows, below its cap.',
  },
  'validator-set-stale': {
    consensus: 'qbft',
    isQbftOnly: true,
    summary: 'In contract mode a validator that is removed stays in the set.',
  },
  'public-api-leak': {
    consensus: 'qbft',
    summary: 'A public node also serves the txpool namespace, and shows its pending transactions.',
  },
} as const satisfies Record<string, Mutant>

export type MutantName = keyof typeof MUTANTS

export const MUTANT_NAMES = Object.keys(MUTANTS) as MutantName[]

/** For callers that no compiler has checked. */
export function requireMutant(name: MutantName | undefined): void {
  if (name !== undefined && !MUTANT_NAMES.includes(name)) throw new InputError(`there is no mutant "${name}"`)
}
