import { formatDuration } from '../../base/duration.ts'
import { InputError } from '../../base/errors.ts'
import { aftermathEndsMs } from '../checks/promise.ts'
import type { Devnet } from './devnet.ts'
import { ExpectationError } from './errors.ts'

/** Nodes that go back and forth between branches are not closing in. */
const SETBACKS_PER_NODE_MAX = 4

/**
 * Waits until nothing is missing. `missing` counts what still is; `patienceMs` begins anew each time that count
 * reaches a new low, so a long way is no failure as long as it is being covered. After a reorg it is measured anew.
 */
export async function whileClosingIn(net: Devnet, missing: () => number, patienceMs: () => number): Promise<boolean> {
  let lowest = missing()
  let deadlineMs = net.nowMs() + patienceMs()
  let reorgs = net.history.all('reorg').length
  let setbacks = 0
  while (lowest > 0) {
    if (net.nowMs() >= deadlineMs) return false
    await net.nextChange(Math.ceil(deadlineMs - net.nowMs()))
    const now = missing()
    const isSetBack = now > lowest && net.history.all('reorg').length > reorgs
    reorgs = net.history.all('reorg').length
    if (now < lowest || (isSetBack && ++setbacks <= SETBACKS_PER_NODE_MAX * net.nodes.names().length)) {
      lowest = now
      deadlineMs = net.nowMs() + patienceMs()
    }
  }
  return true
}

/** How long to wait for a block before calling it a stall: the stated bound, and more while a fault holds it up. */
export function patienceMs(net: Devnet): number {
  const aftermathMs = Math.max(0, Math.ceil(aftermathEndsMs(net.history) - net.nowMs()))
  return aftermathMs + net.progressBoundMs() + 10 * net.links.latencyMsMax() + 1000
}

export interface Demand {
  /** The nodes concerned; by default, those that are running at the time. */
  on?: string[]
  /** By default there is no limit, as long as blocks keep coming. */
  withinMs?: number
}

/** Whether nothing is missing within the time that the demand gives, or else before patience ends. */
export function meet(
  net: Devnet,
  missing: () => number,
  { withinMs }: Demand,
  patience = () => patienceMs(net),
): Promise<boolean> {
  return withinMs === undefined ? whileClosingIn(net, missing, patience) : net.until(() => missing() === 0, withinMs)
}

/** A demand on no node would be met whatever the network does, and one on a node that has left never could be. */
export async function resolveWatched(net: Devnet, references: string[]): Promise<string[]> {
  const names = await net.resolve(references)
  if (names.length === 0) throw new InputError(`there is no node to watch: no node is ${references.join(' or ')}`)
  const gone = names.find((name) => net.nodes.get(name).status === 'left')
  if (gone) throw new InputError(`${gone} cannot be watched: it has left the network`)
  return names
}

/** The nodes that a demand concerns now. One that has left since it was made is let off. */
export function concernedBy(net: Devnet, on: Demand['on']): string[] {
  return on?.filter((node) => net.nodes.get(node).status !== 'left') ?? net.running()
}

/** Waits until each node has reached the height that `target` gives for it. */
export async function reachHeights(
  net: Devnet,
  target: (node: string) => number,
  { on, withinMs, what }: Demand & { what: string },
): Promise<void> {
  const concerned = () => concernedBy(net, on)
  const short = () => concerned().filter((node) => net.heightOf(node) < target(node))
  // With no node running, the demand is unmet rather than met by nobody.
  const missing = () =>
    concerned().length === 0
      ? Number.MAX_SAFE_INTEGER
      : short().reduce((sum, node) => sum + target(node) - net.heightOf(node), 0)
  const beganMs = net.nowMs()
  if (await meet(net, missing, { withinMs })) return

  const found = short().map((node) => `${node} is at block ${net.heightOf(node)} of ${target(node)}`)
  const waited = formatDuration(net.nowMs() - beganMs)
  throw new ExpectationError(`expected ${what}, but after ${waited} ${found.join(', ') || 'no node is running'}`, {
    details: await net.explainStall(),
  })
}

/** Waits until each node has that many blocks more than it has now. After a reorg, the blocks of its new branch count. */
export async function gainBlocks(net: Devnet, count: number, demand: Demand): Promise<void> {
  await net.refresh()
  const before = new Map(net.nodes.names().map((node) => [node, net.observer.heightReached(node)]))
  const stopListening = net.journal.listen((entry) => {
    if (entry.type === 'reorg') before.set(entry.node, Math.min(before.get(entry.node) ?? 0, entry.ancestor.number))
  })
  const what = `${count} more ${count === 1 ? 'block' : 'blocks'} on ${demand.on?.join(', ') ?? 'every running node'}`
  await reachHeights(net, (node) => (before.get(node) ?? 0) + count, { ...demand, what }).finally(stopListening)
}
