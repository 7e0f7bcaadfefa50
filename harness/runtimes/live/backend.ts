import type { NodeCommand, NodeSite, ProgramSource } from '../../../nodes/adapters/adapter.ts'
import type { LinkFault, ResourceLimits } from '../../history/faults.ts'
import type { Hosts } from '../runtime.ts'

// What differs between the runtimes that run real programs. `cluster.ts` does all the rest.

export const LOOPBACK = '127.0.0.1'
/** Why nothing more can be made, started or asked. */
export const CLOSED = 'the network has been closed'

export interface Address {
  host: string
  port: number
}

export interface Backend {
  readonly proxy: LinkProxy
  readonly hosts?: Hosts
  /**
   * Calls for several nodes can be under way at once. The order of the calls decides pinned ports, but for
   * a program that runs `beside` another, whose ports then follow that one's.
   */
  place(names: ProgramNames, options?: { beside?: Place; source?: ProgramSource }): Promise<Place>
  /** Kills what still runs, and removes all that it made. It can come at any moment, and more than once. */
  close(options: { keepData: boolean }): Promise<void>
}

interface ProgramNames {
  /** The programs of one node run on one host. */
  node: string
  /** Unique in the network. Its folder, container and volume are named for it. */
  program: string
}

/** Where one program runs, life after life. */
export interface Place {
  readonly site: NodeSite
  /** Where the proxy reaches its p2p port. */
  readonly peerAddress: Address
  /** Where programs on this machine reach it, on loopback. */
  readonly published: { http: Address; p2p: Address; authrpc: Address; metrics?: Address }
  run(command: NodeCommand, options: { limits: ResourceLimits; onLine: LineListener }): Promise<Life>
  /** Only between lives. */
  wipe(): Promise<void>
}

export type LineListener = (line: string, stream: 'stdout' | 'stderr') => void

/** One run of a node's program. Acting on one that has ended does nothing. */
export interface Life {
  /** Resolves once the program has ended, its last line has been delivered, and its ports are free. Never rejects. */
  readonly ended: Promise<{ reason: string; isOutOfMemory: boolean }>
  /** SIGTERM. */
  terminate(): Promise<void>
  /** SIGKILL, also when it is paused. */
  kill(): Promise<void>
  pause(): Promise<void>
  resume(): Promise<void>
  setLimits(limits: ResourceLimits): Promise<void>
}

/** Stands in every peer link. It knows the two ends of a connection by the port that was dialled. */
export interface LinkProxy {
  /** The address that `from` has to dial to reach `to`, which listens at `target`. Asking again gives the same. */
  route(from: string, to: string, target: Address): Promise<Address>
  /** For what `from` sends to `to`, whichever of them dialled. */
  setFault(from: string, to: string, fault: LinkFault): Promise<void>
  reset(a: string, b: string): Promise<void>
  close(): Promise<void>
}

export function onLoopback({ http, p2p, authrpc, metrics }: NodeSite['ports']): Place['published'] {
  const at = (port: number) => ({ host: LOOPBACK, port })
  return {
    http: at(http),
    p2p: at(p2p),
    authrpc: at(authrpc),
    metrics: metrics === undefined ? undefined : at(metrics),
  }
}
