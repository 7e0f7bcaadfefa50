import type { Entry, LifecycleChange } from './entries.ts'
import type { DiskFault, LinkFault, ResourceLimits } from './faults.ts'

const CHANGES: Entry['type'][] = ['lifecycle', 'ready', 'link', 'reset', 'clock-skew', 'disk', 'limits', 'gap']

export interface NodeCondition {
  /** Its last change; undefined before its first start. */
  change?: LifecycleChange
  changedAtMs: number
  /** The highest block that it has served since it was last wiped. */
  height: number
  skewMs: number
  disk: DiskFault | null
  limits: ResourceLimits
  /** Started, but not yet answering. */
  isStarting: boolean
}

/** The state of the nodes and links at one point of a history, found by applying its entries in order. */
export class Conditions {
  readonly nodes = new Map<string, NodeCondition>()
  readonly #links = new Map<string, LinkFault>()

  /** Whether this kind of entry begins or ends a fault. */
  static isChangedBy({ type }: Entry): boolean {
    return CHANGES.includes(type)
  }

  apply(entry: Entry): void {
    if (entry.type === 'node')
      this.nodes.set(entry.node, {
        changedAtMs: entry.atMs,
        height: 0,
        skewMs: 0,
        disk: null,
        limits: {},
        isStarting: false,
      })
    if (entry.type === 'link') this.#links.set(`${entry.from} ${entry.to}`, entry.fault)
    const node = 'node' in entry ? this.nodes.get(entry.node) : undefined
    if (!node) return
    if (entry.type === 'commit') node.height = entry.number
    if (entry.type === 'clock-skew') node.skewMs = entry.skewMs
    if (entry.type === 'disk') node.disk = entry.fault
    if (entry.type === 'limits') node.limits = entry.limits
    if (entry.type === 'ready') node.isStarting = false
    if (entry.type === 'lifecycle') {
      node.isStarting = entry.change === 'started'
      node.change = entry.change
      node.changedAtMs = entry.atMs
      if (entry.change === 'wiped') node.height = 0
    }
  }

  isRunning(node: string): boolean {
    const { change, isStarting } = this.nodes.get(node) ?? {}
    return (change === 'started' && !isStarting) || change === 'resumed'
  }

  link(from: string, to: string): LinkFault {
    return this.#links.get(`${from} ${to}`) ?? {}
  }
}

/** Whether the process, and with it all that it held in memory, is gone after this change. */
export function endsProcess(change: LifecycleChange): boolean {
  return change === 'stopped' || change === 'crashed' || change === 'died' || change === 'wiped'
}
