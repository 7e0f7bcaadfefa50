import { formatDuration } from '../../base/duration.ts'
import { shortHex } from '../../base/hex.ts'
import type { Devnet } from './devnet.ts'
import { ExpectationError } from './errors.ts'
import { concernedBy, type Demand, meet, reachHeights } from './progress.ts'

/** Waits until the nodes are on one chain, and none lacks a block of it that any holds now. */
export async function converge(net: Devnet, demand: Demand): Promise<void> {
  await net.refresh()
  await (net.plan.beacon ? convergeOnBranch(net, demand) : convergeOnHighest(net, demand))
}

async function convergeOnHighest(net: Devnet, demand: Demand): Promise<void> {
  const number = Math.max(0, ...concernedBy(net, demand.on).map((node) => net.observer.heightReached(node)))
  await reachHeights(net, () => number, { ...demand, what: `the nodes to converge on block ${number}` })
  const hashes = concernedBy(net, demand.on).map((node) => ({ node, hash: net.observer.hashAt(node, number) }))
  if (new Set(hashes.map(({ hash }) => hash)).size > 1)
    throw new ExpectationError(`expected the nodes to converge, but they hold different blocks at height ${number}`, {
      details: hashes.map(({ node, hash }) => `${node} holds ${hash}`),
    })
}

/** The highest block may be on the branch that loses. So the nodes must have one head, or share a block made since. */
async function convergeOnBranch(net: Devnet, demand: Demand): Promise<void> {
  const beganMs = net.nowMs()
  const nodes = () => concernedBy(net, demand.on)
  const missing = () => {
    const shared = sharedHeight(net, nodes())
    const hash = net.observer.hashAt(nodes()[0] ?? '', shared)
    const isNew = hash !== undefined && (net.history.block(hash)?.atMs ?? 0) > beganMs
    const isOneHead = nodes().every((node) => net.observer.heightReached(node) === shared)
    return nodes().length > 0 && (isNew || isOneHead) ? 0 : Number.MAX_SAFE_INTEGER - shared
  }
  if (await meet(net, missing, demand)) return
  const shared = sharedHeight(net, nodes())
  const heads = nodes().map((node) => {
    const hash = net.observer.hashAt(node, shared + 1)
    return hash ? `${node} goes on with ${shortHex(hash)}` : `${node} has no more`
  })
  throw new ExpectationError(
    `expected the nodes to converge, but after ${formatDuration(net.nowMs() - beganMs)} ` +
      (heads.length > 0 ? `they share only ${shared} blocks: ${heads.join(', ')}` : 'no node is running'),
    { details: await net.explainStall() },
  )
}

/** Of the highest block that all these nodes hold. */
function sharedHeight({ observer }: Devnet, nodes: readonly string[]): number {
  let number = nodes.length > 0 ? Math.min(...nodes.map((node) => observer.heightOf(node))) : 0
  while (number > 0 && new Set(nodes.map((node) => observer.hashAt(node, number))).size > 1) number--
  return number
}
