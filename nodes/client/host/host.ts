import type { Hex } from '../../../base/hex.ts'
import type { LogFields, LogLevel, NodeEvent } from '../../../base/node-events.ts'
import type { Random } from '../../../base/random.ts'

/** A callback that the host runs. If it throws or rejects, the node dies as a process would. */
export type Task = () => void | Promise<void>
export type Cancel = () => void

/** All that the client touches of the world. Apart from these, it awaits only promises of its own making. */
export interface Host {
  readonly clock: Clock
  readonly random: Random
  readonly disk: Disk
  readonly network: Network
  /** Lets other work run. In the simulator this is where background work takes time, and where races are explored. */
  yield(): Promise<void>
  /** Starts work that nobody awaits. */
  spawn(task: Task): void
  emit(event: NodeEvent): void
  log(level: LogLevel, message: string, fields?: LogFields): void
}

export interface Clock {
  /** Unix time. It can be wrong, and can jump either way. */
  wallMs(): number
  /** For measuring how long something took. */
  monotonicMs(): number
  after(delayMs: number, task: Task): Cancel
}

export interface DiskWrite {
  table: string
  /** ASCII, at most 500 characters; ordered by character code. */
  key: string
  /** null deletes. The disk may keep the array, so it must not be changed afterwards. */
  value: Uint8Array | null
}

interface KeyRange {
  /** Included. */
  from?: string
  /** Excluded. */
  to?: string
  limit?: number
}

/** An ordered key-value store. What it returns must not be changed. */
export interface Disk {
  get(table: string, key: string): Uint8Array | undefined
  /** In ascending order. */
  range(table: string, range?: KeyRange): [key: string, value: Uint8Array][]
  /**
   * All or nothing, and visible at once. A crash keeps some prefix of the batches written since the last `sync`.
   * Throws `DiskError`, with nothing changed, while the disk is failing.
   */
  write(batch: readonly DiskWrite[]): void
  /** Resolves when every batch written before the call is on disk for good. */
  sync(): Promise<void>
}

/** A fault that may pass. It says nothing about the data, so the work is tried again later. */
export class DiskError extends Error {
  override name = 'DiskError'
}

export type ProtocolName = 'eth' | 'istanbul' | 'beacon'

/** One protocol on one connection: a peer that reconnects is a new object. */
export interface Peer {
  /** The peer's 64-byte public key. */
  readonly id: Hex
  /** As negotiated: 68 or 69 for `eth`, 100 for `istanbul`, 1 for `beacon`. */
  readonly version: number
  /** `code` counts from the protocol's own zero. Does nothing once the connection has closed. */
  send(code: number, payload: Uint8Array): void
  /** Closes the connection, for every protocol on it. The host dials again later. */
  disconnect(reason: string): void
}

export interface ProtocolHandler {
  connected(peer: Peer): void | Promise<void>
  /** Called in the order sent, without waiting for the previous call's promise. */
  message(peer: Peer, code: number, payload: Uint8Array): void | Promise<void>
  disconnected(peer: Peer): void
}

/** The host knows whom to dial, and keeps dialling. */
export interface Network {
  /** This node's 64-byte public key. */
  readonly id: Hex
  /** How many peers this node was told of, connected or not. */
  knownPeerCount(): number
  /** Whether the peer is one of those. */
  isTrusted(id: Hex): boolean
  /** Starts to dial and accept. Call it once. */
  open(handlers: Partial<Record<ProtocolName, ProtocolHandler>>): void
}
