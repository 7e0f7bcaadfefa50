import type { LogFields, LogLevel, NodeEvent } from '../../base/node-events.ts'
import type { MutantName } from '../../nodes/mutants/catalogue.ts'
import type { DiskFault, LinkFault, ResourceLimits } from '../history/faults.ts'
import type { Knock } from '../history/operation-facts.ts'
import type { NetworkPlan, NodePlan } from '../network/plan.ts'

/** What a step can need that not every runtime has. */
export type Capability = 'drop' | 'diskFault' | 'limit' | 'hosts'

/** With `basePort`, the node that joined i-th has its RPC at `basePort + i * PORTS_PER_NODE`. */
export const PORTS_PER_NODE = 10

/** What the command line can set. A runtime ignores what does not concern it. */
export interface RuntimeSettings {
  /** Pins the ports on loopback: they count up from this one. */
  basePort?: number
  /** A ready image of the client, in place of the one that is built on first use. */
  image?: string
  /** The bug to plant in every node's client. */
  mutant?: MutantName
  /** Makes the nodes' data outlast `close({ keepData: true })`, and takes up what an earlier launch kept. */
  store?: DataStore
}

/** Names the data of one devnet. `id` is unique on the machine, and safe in a name or a label. */
export interface DataStore {
  id: string
  folder: string
}

export interface LaunchOptions extends RuntimeSettings {
  seed: number
  listener: ClusterListener
  /** Gives up a launch that is under way, leaving nothing behind. */
  signal?: AbortSignal
}

export interface Runtime {
  readonly name: string
  /** An empty cluster for this network: the runner adds and starts the nodes. Throws `CannotJudgeError`. */
  launch(plan: NetworkPlan, options: LaunchOptions): Promise<Cluster>
  /**
   * Removes what harnesses that were killed have left behind, and nobody else's; with `discard`, the data kept in
   * that store too. A launch does the first by itself. Says what it removed, a line each.
   */
  sweep(options?: { discard?: DataStore }): Promise<string[]>
}

/** Where programs on this machine reach a node. It stays the same across restarts. */
export interface NodeEndpoints {
  rpcUrl: string
  wsUrl?: string
  enode?: string
  /** `/health` and `/ready` are beside it. */
  metricsUrl?: string
}

export interface ClusterListener {
  event(node: string, event: NodeEvent): void
  log(node: string, level: LogLevel, message: string, fields?: LogFields): void
  /** The node ended by itself: through a disk fault or a memory limit that was set for it, or else unasked. */
  exit(node: string, exit: { planned: boolean; reason: string }): void
}

/** The machines of a cluster that has several. */
export interface Hosts {
  /** The name of the one that a node is on. */
  of(node: string): string
  /** Of those that are not abandoned. */
  count(): number
  /** Its nodes, which have been wiped, start on the others from now on. */
  abandon(host: string): void
}

/** The nodes of one run and what lies between them. The runner keeps track of which is up, and asks nothing twice. */
export interface Cluster {
  readonly hosts?: Hosts
  /** Since the launch. */
  nowMs(): number
  /** Returns what cancels it. */
  after(delayMs: number, callback: () => void): () => void
  /** Time is only sure to pass while `work` is under way, and `work` must await nothing but this cluster. */
  drive<T>(work: () => Promise<T>): Promise<T>

  /** Makes a node known as a peer of those that the topology gives it, without starting it. */
  add(node: NodePlan): Promise<void>
  /** Resolves when the node answers RPC. One that has exited, or never answers, is a `CannotJudgeError` or an `exit`. */
  start(node: string): Promise<void>
  stop(node: string): Promise<void>
  crash(node: string): Promise<void>
  /** Deletes the data of a node that is not running. */
  wipe(node: string): Promise<void>
  pause(node: string): Promise<void>
  resume(node: string): Promise<void>

  setLink(from: string, to: string, fault: LinkFault): Promise<void>
  /** Breaks the connections between two nodes, which are free to dial again. */
  resetLink(a: string, b: string): Promise<void>
  /** Like a disk fault and limits, it outlasts a restart. */
  setClockSkew(node: string, skewMs: number): Promise<void>
  setDiskFault(node: string, fault: DiskFault | null): Promise<void>
  setLimits(node: string, limits: ResourceLimits): Promise<void>

  /**
   * Throws `RpcAnswerError` for an error answer, and `NodeUnreachableError` for none. `engine_` and `testing_` methods
   * go to the node's authenticated port, and `beacon_` methods to its beacon node.
   */
  rpc(node: string, method: string, params: readonly unknown[]): Promise<unknown>
  /** Posts to a node's HTTP port, as anybody could. Throws `NodeUnreachableError`, or `NotSentError` where that is sure. */
  visit(node: string, body: string): Promise<string>
  /** In Prometheus's text format. Throws `NodeUnreachableError`. */
  metrics(node: string): Promise<string>
  /** What a node's Engine port makes of good and bad tokens, if it has one. Throws `NodeUnreachableError`. */
  knock?(node: string): Promise<Knock[] | undefined>

  /** The name and version of each program of a node that has been started, as far as they give one. */
  clientsOf(node: string): string[]
  endpoints(node: string): Promise<NodeEndpoints>

  /** Where time is simulated: stops it for good. From then on the nodes do nothing but answer at their endpoints. */
  freeze?(): void
  /** A hash over every event so far, where the runtime is deterministic. */
  fingerprint(): string | undefined
  /** Ends every node and frees everything, at any moment. After it no timer fires and the listener hears nothing. */
  close(options?: { keepData?: boolean }): Promise<void>
}
