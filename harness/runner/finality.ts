import { formatDuration } from '../../base/duration.ts'
import { finalityBoundMs, finalityInFlightMs } from '../checks/pos-promise.ts'
import type { Devnet } from './devnet.ts'
import { ExpectationError } from './errors.ts'
import { concernedBy, type Demand, meet, patienceMs } from './progress.ts'

/** Waits until each node's finalized block is that many blocks above the highest that is finalized on any of them now. */
export async function finalizeBlocks(net: Devnet, count: number, demand: Demand): Promise<void> {
  await net.refresh()
  const finalized = (node: string) => net.observer.finalizedHeightOf(node)
  const nodes = () => concernedBy(net, demand.on)
  const target = Math.max(0, ...nodes().map(finalized)) + count
  const short = () => nodes().filter((node) => finalized(node) < target)
  const missing = () =>
    nodes().length === 0 ? Number.MAX_SAFE_INTEGER : short().reduce((sum, node) => sum + target - finalized(node), 0)
  const beganMs = net.nowMs()
  if (await meet(net, missing, demand, () => patienceMs(net) + finalityBoundMs(net.history))) return
  const found = short().map((node) => `${node} has finalized block ${finalized(node)}`)
  throw new ExpectationError(
    `expected block ${target} to be finalized, but after ${formatDuration(net.nowMs() - beganMs)} ${found.join(', ') || 'no node is running'}`,
    { details: await net.explainStall() },
  )
}

/** Votes that are already cast may still finalize a block, so the time counts from when they have. */
export async function expectNoFinality(net: Devnet, durationMs: number, on: string[] | undefined): Promise<void> {
  await net.sleep(finalityInFlightMs(net.history) + net.links.latencyMsMax())
  await net.refresh()
  const finalized = (node: string) => net.observer.finalizedHeightOf(node)
  const watched = () => on ?? net.nodes.names()
  // Over all nodes, so that one that is only catching up does not count.
  const before = Math.max(0, ...watched().map(finalized))
  const culprit = () => watched().find((node) => finalized(node) > before)
  if (!(await net.until(() => culprit() !== undefined, durationMs))) return
  const node = culprit() ?? ''
  throw new ExpectationError(
    `expected no finality for ${formatDuration(durationMs)}, but ${node} finalized block ${finalized(node)}`,
  )
}
