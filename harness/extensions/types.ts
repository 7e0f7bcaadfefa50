import type { Account, Address, Client, Hex, PublicActions, Transport, Chain as ViemChain, WalletActions } from 'viem'
import type { Random } from '../../base/random.ts'
import type { Violation } from '../../reports/report.ts'
import type { RpcBlock, RpcReceipt } from '../history/rpc-objects.ts'

// What users' steps, checks and loads are made of. It is public, and so holds nothing of the harness's own parts.

/** A viem client with the public actions, and the wallet actions of one funded account. */
export type NodeClient = Client<
  Transport,
  ViemChain,
  Account,
  undefined,
  PublicActions<Transport, ViemChain, Account> & WalletActions<ViemChain, Account>
>

/**
 * All that a custom step may await, and it must await each call. Simulated time runs on while it awaits anything else,
 * such as a real timer or a file, and then the run does not repeat.
 */
export interface StepTools {
  /** The names of the nodes that are up. */
  running(): string[]
  /** By default of the running node with the most blocks. */
  client(node?: string): NodeClient
  /** Runs any step, as a scenario would have it: `step('crash', 'v1')`. */
  step(name: string, args?: unknown): Promise<void>
  /** In the network's time. */
  sleep(durationMs: number): Promise<void>
  /** Seeded, so that a run repeats. */
  random: Random
  /** What `$name` stands for. */
  variables: Map<string, string>
  /** Puts JSON into the history, for a check to read. */
  note(name: string, data: unknown): void
  /** Fails the scenario. So does a failed assertion; any other error makes it inconclusive. */
  fail(message: string): never
}

export interface CustomStep<Args = unknown> {
  name: string
  /** Throws for arguments that it does not take, before anything runs. The `parse` of a zod schema fits. */
  parse?(written: unknown): Args
  run(args: Args, tools: StepTools): Promise<void> | void
  /** Ends its fault. Called once at the end of a run that used the step. */
  undo?(tools: StepTools): Promise<void> | void
}

export interface RecordedBlock {
  /** As JSON-RPC gives them, with quantities in hex. */
  block: RpcBlock
  receipts?: RpcReceipt[]
}

export interface RecordedHistory {
  /** The chain that the nodes ended on, from block 0. */
  chain: RecordedBlock[]
  /** Those of abandoned branches too. */
  blocks: RecordedBlock[]
  notes(name: string): unknown[]
  /** The lines of `history.jsonl`. */
  entries: readonly { type: string; atMs: number }[]
}

export interface CustomFindings {
  /** A check that examines nothing does not pass. */
  examine(count?: number): void
  violation(message: string, where?: Pick<Violation, 'node' | 'block' | 'atMs' | 'details'>): void
  /** Data that should be there is not. */
  inconclusive(reason: string): void
  /** Why there was nothing to examine. */
  notApplicable(reason: string): void
}

export interface CustomCheck {
  name: string
  /** What it guards, in one sentence. */
  summary?: string
  /** What it examines, in the plural. */
  unit?: string
  judge(history: RecordedHistory, findings: CustomFindings): Promise<void> | void
}

export interface CustomLoad {
  name: string
  /** The gas limit of each transaction. */
  gas: bigint | number
  /** The next transaction of a funded sender. Without `to` it is a deployment. */
  draft(tools: { sender: Address; random: Random; variables: ReadonlyMap<string, string> }): {
    to?: Address
    data?: Hex
    value?: bigint
  }
}

/** The default export of a module that a scenario names, and an option of `devnet`. */
export interface Extensions {
  steps?: readonly CustomStep[]
  checks?: readonly CustomCheck[]
  loads?: readonly CustomLoad[]
}
