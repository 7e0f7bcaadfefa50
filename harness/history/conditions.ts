import type { Hex } from '../../base/hex.ts'
import type { RpcFault } from '../../nodes/lab/rpc-fault.ts'
import type { Entry, EntryOf, LifecycleChange } from './entries.ts'
import type { DiskFault, LinkFault, ResourceLimits } from './faults.ts'

const CHANGES: Entry['type'][] = [
  'lifecycle',
  'ready',
  'link',
  'reset',
  'clock-skew',
  'disk',
  'limits',
  'gap',
  'slots',
  'membership',
  'conduct',
  'rpc-fault',
]

export interface NodeCondition {
  address?: Hex
  /** The last word on its place among the validators, if there has been any. */
  seat?: EntryOf<'membership'>['action']
  /** Its last change; undefined before its first start. */
  change?: LifecycleChange
  changedAtMs: number
  /** Of the last block that it has served as its head since it was last wiped. */
  height: number
  head?: Hex
  skewMs: number
  disk: DiskFault | null
  limits: ResourceLimits
  misbehaves?: boolean
  twinOf?: string
  rpcFault?: RpcFault | null
  relaysVotes?: boolean
  /** Started, but not yet answering. */
  isStarting: boolean
}

/** The state of the nodes and links at one point of a history, found by applying its entries in order. */
export class Conditions {
  readonly nodes = new Map<string, NodeCondition>()
  readonly #links = new Map<string, LinkFault>()
  readonly #apart = new Set<string>()
  #holds = 0

  /** Whether this kind of entry begins or ends a fault. */
  static isChangedBy({ type }: Entry): boolean {
    return CHANGES.includes(type)
  }

  static after(entries: Iterable<Entry>): Conditions {
    const conditions = new Conditions()
    for (const entry of entries) conditions.apply(entry)
    return conditions
  }

  apply(entry: Entry): void {
    if (entry.type === 'node') {
      this.nodes.set(entry.node, {
        address: entry.address,
        changedAtMs: entry.atMs,
        height: 0,
        skewMs: 0,
        disk: null,
        limits: {},
        isStarting: false,
        twinOf: entry.twinOf,
        relaysVotes: entry.relaysVotes,
      })
      for (const other of entry.apartFrom ?? []) this.#apart.add(`${entry.node} ${other}`).add(`${other} ${entry.node}`)
    }
    if (entry.type === 'link') this.#links.set(`${entry.from} ${entry.to}`, entry.fault)
    if (entry.type === 'slots') this.#holds += entry.phase === 'held' ? 1 : -1
    const node = 'node' in entry ? this.nodes.get(entry.node) : undefined
    if (!node) return
    const head = entry.type === 'commit' ? entry : entry.type === 'reorg' && entry.ancestor
    if (head) Object.assign(node, { height: head.number, head: head.hash })
    if (entry.type === 'clock-skew') node.skewMs = entry.skewMs
    if (entry.type === 'membership' && node.seat !== 'remove') node.seat = entry.action
    if (entry.type === 'conduct') node.misbehaves = entry.misdeeds.length > 0
    if (entry.type === 'rpc-fault') node.rpcFault = entry.fault
    if (entry.type === 'disk') node.disk = entry.fault
    if (entry.type === 'limits') node.limits = entry.limits
    if (entry.type === 'ready') node.isStarting = false
    if (entry.type === 'lifecycle') {
      node.isStarting = entry.change === 'started'
      node.change = entry.change
      node.changedAtMs = entry.atMs
      if (entry.change === 'wiped') Object.assign(node, { height: 0, head: undefined })
      if (entry.change === 'wiped' && node.seat === 'seated') node.seat = 'add'
    }
  }

  get areSlotsHeld(): boolean {
    return this.#holds > 0
  }

  isRunning(node: string): boolean {
    const { change, isStarting } = this.nodes.get(node) ?? {}
    return (change === 'started' && !isStarting) || change === 'resumed'
  }

  /** It has been told to misbehave, is a twin, or has one that runs. */
  isByzantine(name: string): boolean {
    const { misbehaves, twinOf } = this.nodes.get(name) ?? {}
    const hasTwin = [...this.nodes].some(([other, node]) => node.twinOf === name && this.isRunning(other))
    return misbehaves === true || twinOf !== undefined || hasTwin
  }

  /** The topology gives them no link, which is no fault. */
  areApart(a: string, b: string): boolean {
    return this.#apart.has(`${a} ${b}`)
  }

  link(from: string, to: string): LinkFault {
    return (!this.areApart(from, to) && this.#links.get(`${from} ${to}`)) || {}
  }
}

/** Whether the process, and with it all that it held in memory, is gone after this change. */
export function endsProcess(change: LifecycleChange): boolean {
  return change === 'stopped' || change === 'crashed' || change === 'died' || change === 'wiped'
}
