import type { LogFields, LogLevel, NodeEvent } from '../../base/node-events.ts'
import type { DiskFault, LinkFault } from '../history/faults.ts'
import type { NetworkPlan, NodePlan } from '../network/plan.ts'

/** What a step can need that not every runtime has. */
export type Capability = 'drop' | 'diskFault'

export interface Runtime {
  readonly name: string
  /** An empty cluster for this network: the runner adds and starts the nodes. */
  launch(plan: NetworkPlan, options: { seed: number; listener: ClusterListener }): Promise<Cluster>
}

export interface ClusterListener {
  event(node: string, event: NodeEvent): void
  log(node: string, level: LogLevel, message: string, fields?: LogFields): void
  /** The node ended by itself: through a disk fault that was set to crash it, or else unasked. */
  exit(node: string, exit: { planned: boolean; reason: string }): void
}

/** The nodes of one run and what lies between them. The runner keeps track of which is up, and asks nothing twice. */
export interface Cluster {
  /** Since the launch. */
  nowMs(): number
  /** Returns what cancels it. */
  after(delayMs: number, callback: () => void): () => void
  /** Time is only sure to pass while `work` is under way, and `work` must await nothing but this cluster. */
  drive<T>(work: () => Promise<T>): Promise<T>

  /** Makes a node known as a peer of all the others, without starting it. */
  add(node: NodePlan): Promise<void>
  /** Resolves when the node answers RPC, or has exited. */
  start(node: string): Promise<void>
  stop(node: string): Promise<void>
  crash(node: string): Promise<void>
  /** Deletes the data of a node that is not running. */
  wipe(node: string): Promise<void>
  pause(node: string): Promise<void>
  resume(node: string): Promise<void>

  setLink(from: string, to: string, fault: LinkFault): Promise<void>
  /** Like a disk fault, it outlasts a restart. */
  setClockSkew(node: string, skewMs: number): Promise<void>
  setDiskFault(node: string, fault: DiskFault | null): Promise<void>

  /** Throws `RpcAnswerError` for an error answer, and `NodeUnreachableError` for none. */
  rpc(node: string, method: string, params: readonly unknown[]): Promise<unknown>

  /** A hash over every event so far, where the runtime is deterministic. */
  fingerprint(): string | undefined
  close(): Promise<void>
}
