import type { Hex } from '../../base/hex.ts'
import type { StepData } from '../fuzz/scenario-data.ts'

// The arguments of each step, as docs/steps.md describes them. A test compiles the steps' own examples against these.

/** `500ms`, `10s`, `2m`. */
export type Duration = string
/** Wei, or text such as `1 ether`. */
export type Amount = bigint | number | string
/** A name, a role such as `proposer`, a group such as `validators`, or a list of them. */
export type Nodes = string | readonly string[]
type OneOrList<Word> = Word | readonly Word[]
type HexOrVariable = Hex | `$${string}`
type Vote = 'proposal' | 'prepare' | 'commit' | 'round-change'
type Links = { from?: Nodes; to?: Nodes; on?: Nodes }
type Watch = { on?: Nodes; within?: Duration }
type Sending = {
  value?: Amount
  gas?: bigint | number
  from?: HexOrVariable
  via?: string
  as?: string
  within?: Duration
}

/** `archive`, or for how many blocks a node keeps things. */
export type HistoryOption = 'archive' | number | { state?: number; blocks?: number }
type Ranks = { p50?: Duration; p95?: Duration; p99?: Duration }

/** A known client by its name, or any by its description. */
export type ClientOption =
  | string
  | {
      name: string
      binary?: string
      command?: readonly string[]
      image?: string
      flags?: readonly string[]
      args?: readonly string[]
      init?: readonly string[]
      files?: Record<string, string>
      environment?: Record<string, string>
      entrypoint?: readonly string[]
      ports?: { http?: number; p2p?: number; authrpc?: number }
      ready?: string
      can?: readonly ('sideBuilding' | 'crashDurability' | 'steadyFinality' | 'modifiedAccounts')[]
    }

/** As Foundry or Hardhat writes it. */
export interface Artifact {
  abi: readonly unknown[]
  bytecode: string | { object: string }
}

export interface StepArguments {
  wait: Duration | ({ blocks: number } & Watch)
  waitFor: Watch & { moment: Vote | 'block' | 'epoch' | 'persistence' | 'sync' | 'prewarming'; optional?: boolean }
  expect: Watch &
    (
      | { progress: number }
      | { height: number }
      | { converged: true }
      | { validators: number | Nodes }
      | { stalled: Duration }
      | { finalized: number }
      | { unfinalized: Duration }
      | { reorged: number }
      | { metric: string; atLeast?: number; atMost?: number }
      | { propagation: Duration | Ranks }
      | { reads: Ranks & { failed?: number; behind?: number; method?: string } }
    )
  partition: readonly Nodes[] | { from: Nodes; to: Nodes }
  isolate: Nodes
  heal: undefined
  latency: Duration | ({ delay: Duration; jitter?: Duration } & Links)
  bandwidth: string | ({ rate: string } & Links)
  reset: Links | undefined
  drop: Links & {
    kind: OneOrList<Vote | 'blocks' | 'transactions' | 'attestations'>
    probability?: number | `${number}%`
  }
  crash: Nodes
  stop: Nodes
  restart: Nodes
  wipe: Nodes
  pause: Nodes
  resume: Nodes
  clockSkew: { on: Nodes } & ({ ahead: Duration } | { behind: Duration })
  diskFault: { on: Nodes; kind: 'failing' | 'slow' | 'crash' | 'none'; delay?: Duration; afterWrites?: number }
  limit: { on: Nodes; cpus?: number | 'none'; memory?: string }
  loseHost: string | { of: string; forGood?: boolean }
  rpcFault: {
    on: Nodes
    kind: 'slow' | 'failing' | 'stale' | 'none'
    delay?: Duration
    probability?: number | `${number}%`
  }
  snapshot: { of: string; as: string }
  archive: { of: string; as: string; format?: 'era1' | 'ere'; to?: number; blocksPerFile?: number }
  join: {
    name: string
    role: 'validator' | 'follower' | 'sentry' | 'public'
    client?: ClientOption
    admit?: boolean
    history?: HistoryOption
    from?: `$${string}`
    peers?: Nodes
    gateway?: boolean
  }
  leave: Nodes
  reorg:
    | number
    | {
        depth: number
        winner?: 'longer' | 'equal' | 'shorter' | number
        transactions?: 'kept' | 'dropped' | 'replaced'
      }
  missSlots: number | { count: number; on?: Nodes }
  siblingPayloads: number | { count?: number; transactions?: number; on?: Nodes } | undefined
  invalidPayload: string | { field?: string; on?: Nodes } | undefined
  staleFinality: Nodes | undefined
  twin: string
  equivocate: Nodes
  withhold: Nodes | { on: Nodes; kind?: OneOrList<Vote>; from?: Nodes }
  badProposal:
    | Nodes
    | { on: Nodes; flaw?: 'stateRoot' | 'gasUsed' | 'timestamp' | 'coinbase' | 'validators' | 'parent' }
  forgeJustification: Nodes
  replayMessages: Nodes
  behave: Nodes
  load: { kind?: string; tps?: number; count?: number; via?: Nodes } | undefined
  stopLoad: undefined
  send: Sending & {
    to?: HexOrVariable
    data?: HexOrVariable
    call?: string
    args?: readonly unknown[]
    nonce?: number
    maxFeePerGas?: Amount
    maxPriorityFeePerGas?: Amount
    status?: 'success' | 'reverted'
    error?: string
    wait?: boolean
  }
  deploy: Sending & { artifact: string | Artifact; args?: readonly unknown[] }
  rpc: Watch & { method: string; params?: readonly unknown[]; result?: unknown; error?: number | string; as?: string }
  repeat: { times: number; steps: OneOrList<StepData> }
  parallel: readonly OneOrList<StepData>[]
}

/** `send` resolves with the transaction's hash, and a deployment with the contract's address. */
export type StepMethods = {
  [Name in keyof StepArguments]: (
    ...args: undefined extends StepArguments[Name] ? [StepArguments[Name]?] : [StepArguments[Name]]
  ) => Promise<Name extends 'send' | 'deploy' ? Hex : void>
}
