import type { Genesis } from '../../base/genesis.ts'
import type { LogFields, LogLevel, NodeEvent } from '../../base/node-events.ts'
import type { Retention } from '../../base/retention.ts'

/** A node's surroundings, as the node itself sees them. */
export interface NodeSite {
  /** Outlives the process, until a wipe. */
  dataDir: string
  /** Holds the `files` of its command. */
  configDir: string
  bindAddress: string
  ports: { p2p: number; http: number; authrpc: number; metrics?: number }
}

/** A snapshot, or archives. */
export interface SavedData {
  kind: 'snapshot' | 'archive'
  files: Record<string, Uint8Array>
  /** Of its newest block. */
  number: number
  /** It may lack the state of the blocks under this one, and so their bodies. */
  prunedBelow: number
}

/** How chainquake's own client is run, beyond its keys and its peers. */
export interface Operation {
  retention?: Retention
  relaysVotes?: boolean
  /** What it starts from whenever it has no data. */
  origin?: SavedData
}

/** All that one start of a node depends on. */
export interface NodeSetup extends Operation {
  isPublic?: boolean
  site: NodeSite
  genesis: Genesis
  nodeKey: Uint8Array
  /** This program signs with `nodeKey`. Under proof of stake that is the beacon node, and never the client. */
  isValidator: boolean
  jwtSecret: Uint8Array
  /** Enode URLs. */
  peers: string[]
  clockSkewMs: number
  /** The name of the bug to plant. */
  mutant?: string
  /** Under proof of stake. */
  slotMs?: number
}

export interface NodeCommand {
  /** What follows the client's program. */
  args: string[]
  /** By name within `configDir`. Some are keys. */
  files: Record<string, string | Uint8Array>
  /** The arguments of a run that has to end well before the first start of a launch, and the first after a wipe. */
  initArgs?: string[]
  environment?: Record<string, string>
}

export type NodeOutput = { event: NodeEvent } | { log: { level: LogLevel; message: string; fields?: LogFields } }

/** What runs in a place, where that is not the runtime's own client. */
export interface ProgramSource {
  /** As a process: the program and its first arguments. Throws `CannotJudgeError` if it is not installed. */
  program(): string[]
  /** In a container. */
  image?: string
  entrypoint?: string[]
  /** Those that the image insists on. */
  ports?: Partial<NodeSite['ports']>
}

/** How to configure, start and read one kind of node. */
export interface Adapter extends ProgramSource {
  readonly name: string
  /** What it answers once it is ready. By default `eth_chainId`. */
  readonly readyMethod?: string
  /** In place of that: a path on its HTTP port that then gives a success. */
  readonly readyPath?: string
  command(setup: NodeSetup): NodeCommand
  /** Never throws: a line that it cannot read is a log message. */
  readLine(line: string, stream: 'stdout' | 'stderr'): NodeOutput
  /** The JSON-RPC call that sets a running node's clock. */
  clockSkewCall?(skewMs: number): { method: string; params: unknown[] }
}

export function flagArguments(flags: Record<string, string | number>): string[] {
  return Object.entries(flags).flatMap(([flag, value]) => [flag, String(value)])
}
