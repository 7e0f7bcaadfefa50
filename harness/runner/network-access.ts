import type { Fact } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { NetworkPlan } from '../network/plan.ts'

/** A running devnet as its clients see it. Await nothing else, or the simulator cannot order the run. */
export interface NetworkAccess {
  readonly plan: NetworkPlan
  /** What has been seen so far. Its `block` entries arrive as the nodes commit them. */
  readonly history: History
  record(fact: Fact): void

  nowMs(): number
  /** Ends early, without an error, when the signal aborts. */
  sleep(durationMs: number, signal?: AbortSignal): Promise<void>
  /** Tests the condition now and after each new fact. False if the time runs out first. */
  until(condition: () => boolean, withinMs: number): Promise<boolean>
  /** Starts work that nobody awaits. What it throws ends the scenario, as if a step had thrown it. */
  background(work: () => Promise<void>): void

  /** The nodes that are up and not paused. */
  running(): string[]
  /** The highest block seen on a node. */
  heightOf(node: string): number
  /** Turns names and roles into names. */
  resolve(references: string | readonly string[]): Promise<string[]>
  /** Throws `RpcAnswerError` or `NodeUnreachableError`. The result is taken on trust to be a `Result`. */
  rpc<Result>(node: string, method: string, params?: readonly unknown[]): Promise<Result>

  /** The longest that a network with a quorum may take to make its next block. */
  progressBoundMs(): number
  /** Lines that say where each validator stands, for an error about a deadline. */
  explainStall(): Promise<string[]>
}
