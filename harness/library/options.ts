import type { Hex } from '../../base/hex.ts'
import type { MutantName } from '../../nodes/mutants/catalogue.ts'
import type { Extensions } from '../extensions/types.ts'
import type { Amount, ClientOption, Duration, HistoryOption, Nodes } from './step-arguments.ts'

interface Timing {
  blockTime?: Duration
  emptyBlockPeriod?: Duration
  blockReward?: Amount
  beneficiary?: Hex | 'proposer'
  validatorSelection?: 'votes' | 'contract'
}

/** The keys of a scenario's `network`. Paths are from the current folder. */
interface NetworkOptions extends Timing {
  consensus?: 'qbft' | 'pos'
  validators?: number
  followers?: number
  sentries?: number
  publicNodes?: number
  topology?: Record<string, Nodes>
  history?: HistoryOption
  gateway?: boolean | readonly string[] | { nodes?: Nodes; maxLag?: number; timeout?: Duration }
  fork?: 'london' | 'shanghai' | 'cancun' | 'prague' | 'osaka' | 'amsterdam'
  genesis?: string
  chainId?: number | bigint
  gasLimit?: number | bigint
  epochLength?: number
  requestTimeout?: Duration
  maxRequestTimeout?: Duration
  transitions?: readonly (Timing & { block: number; validators?: readonly string[] })[]
  client?: ClientOption
  nodes?: Record<string, { client?: ClientOption; history?: HistoryOption }>
  beacon?: 'lodestar' | { name: 'lodestar'; binary?: string; flags?: readonly string[] }
}

export interface DevnetOptions<Added extends Extensions = Extensions> extends NetworkOptions {
  /** Default: `sim`. */
  runtime?: 'sim' | 'process' | 'docker' | 'swarm'
  /** Default: a drawn one, which every failure names. */
  seed?: number
  /** As in a scenario: turns a check off, or tunes it. */
  checks?: Record<string, boolean | Record<string, unknown>>
  extensions?: Added
  mutant?: MutantName
  image?: string
  basePort?: number
  /** Lets a simulation's time pass as real time does, for a program that uses `url`. The run no longer repeats exactly. */
  realTime?: boolean
}
