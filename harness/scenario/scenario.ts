import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import type { Retention } from '../../base/retention.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'
import type { GatewayPlan } from '../network/plan.ts'

export const SCENARIO_FORMAT_VERSION = 1

export const CONSENSUS_KINDS = ['qbft', 'pos'] as const

export const SCENARIO_FORKS = ['london', 'shanghai', 'cancun', 'prague', 'osaka', 'amsterdam'] as const

/** What both a network and a transition can set. The comments give the keys in a scenario file. */
export interface ConsensusSettings {
  /** `blockTime`: under proof of stake, the slot. */
  blockTimeMs?: number
  /** `emptyBlockPeriod`, in whole seconds */
  emptyBlockPeriodMs?: number
  blockReward?: bigint
  /** null, spelt `proposer`, pays the proposer. */
  beneficiary?: Hex | null
  validatorSelection?: 'votes' | 'contract'
}

export interface Transition extends ConsensusSettings {
  block: number
  /** Names of nodes: the validators from this block on. */
  validators?: string[]
}

export type HistorySetting = 'archive' | Retention

/** What is undefined comes from `genesis`, or else from the defaults. */
export interface NetworkConfig extends ConsensusSettings {
  consensus: (typeof CONSENSUS_KINDS)[number]
  validators: number
  followers: number
  sentries?: number
  publicNodes?: number
  /** The peers of each node that is not to be in the mesh. */
  topology?: Record<string, string[]>
  /** Of every node that `nodes` gives no other. */
  history?: HistorySetting
  gateway?: GatewayPlan & { nodes?: string[] }
  fork?: (typeof SCENARIO_FORKS)[number]
  /** The content of the file that `genesis` names. */
  genesis?: Genesis
  chainId?: bigint
  gasLimit?: bigint
  /** In blocks; under proof of stake, in slots. */
  epochLength?: number
  /** `requestTimeout`, in whole seconds: how long round 0 lasts. */
  requestTimeoutMs?: number
  /** `maxRequestTimeout`, in whole seconds: the cap on a round. */
  maxRequestTimeoutMs?: number
  transitions?: Transition[]
  /** Of every node that `nodes` gives no other. */
  client?: ClientSpec
  nodes?: Record<string, { client?: ClientSpec; history?: HistorySetting }>
  /** Lodestar, in place of the built-in beacon node. */
  beacon?: ClientSpec
}

export interface Step {
  name: string
  /** What the step's schema made of its arguments. */
  args: unknown
  /** The lists of steps within it, in the order of its definition's `children`. */
  children: Step[][]
  /** The step as one line of YAML. */
  text: string
  line?: number
}

/** A scenario that has passed every check that can be made before it runs. */
export interface Scenario {
  name: string
  description?: string
  seed?: number
  /** `timeLimit`, in real time. */
  timeLimitMs?: number
  network: NetworkConfig
  steps: Step[]
  /** By check: false turns it off, an object tunes it. */
  checks: Record<string, false | Record<string, unknown>>
  /** The absolute paths of the modules that add steps, checks and loads. */
  modules?: string[]
  /** Set if it names other files than a genesis: the absolute path of the folder that they are relative to. */
  filesFolder?: string
  file?: string
  /** The document as plain data, with anchors resolved: what a copy of the scenario is written from. */
  source: Record<string, unknown>
}
