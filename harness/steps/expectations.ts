import { formatDuration } from '../../base/duration.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ExpectationError, ignoreUnreachable } from '../runner/errors.ts'
import { describeChange } from '../runner/membership.ts'
import { concernedBy, type Demand, meet, patienceMs } from '../runner/progress.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'
import type { StepContext } from './step.ts'

/** A proposal, the prepares, the commits, and the announcement of the block. */
const TRIPS_PER_BLOCK = 4

export async function expectValidators(
  { net, membership }: StepContext,
  expected: number | string[],
  { on, withinMs }: Demand,
) {
  const beganMs = net.nowMs()
  let deadlineMs = beganMs + (withinMs ?? patienceMs(net))
  // A join or a leave takes a number of blocks, however slow they are, so each of those renews the default time.
  let height = net.height()
  let blocksLeft = withinMs === undefined ? membership.pending.length * (membership.blocksPerChangeMax() ?? 0) : 0
  const wanted =
    typeof expected === 'number' ? `${expected} validators` : `the validators ${expected.toSorted().join(', ')}`
  const dissent = async (node: string) => {
    const set = await net.consensus.validators(node, 'latest').catch(ignoreUnreachable)
    if (!set) return [`${node} does not answer`]
    const names = set.map((address) => net.history.nameOf(address)).sort()
    const agrees =
      typeof expected === 'number' ? names.length === expected : String(names) === String(expected.toSorted())
    return agrees ? [] : [`${node} reports ${names.length}: ${names.join(', ')}`]
  }
  for (;;) {
    if (height < net.height() && blocksLeft > 0) {
      blocksLeft -= net.height() - height
      deadlineMs = net.nowMs() + patienceMs(net)
    }
    height = net.height()
    const nodes = concernedBy(net, on)
    const found = nodes.length > 0 ? (await Promise.all(nodes.map(dissent))).flat() : ['no node is running']
    if (found.length === 0) return
    if (net.nowMs() >= deadlineMs) {
      const pending = membership.pending.map(describeChange).join(', then ')
      const queue = pending ? [`still waiting for ${pending}`] : []
      throw new ExpectationError(`expected ${wanted} within ${formatDuration(deadlineMs - beganMs)}, but ${found[0]}`, {
        details: [...found.slice(1), ...queue, ...(await net.explainStall())],
      })
    }
    await net.nextChange(Math.ceil(deadlineMs - net.nowMs()))
  }
}

export async function expectStall(net: Devnet, durationMs: number, on: string[] | undefined) {
  await net.refresh()
  const beganMs = net.nowMs()
  const watched = () => on ?? net.nodes.names()
  const made = (net.plan.beacon ? followNewBlocks : followNewHeights)(net, watched)
  // A block that is being decided has until the end of its round, or its slot.
  const turnMs = net.plan.beacon?.slotMs ?? qbftSettingsAt(net.plan.genesis, net.height(watched())).requestTimeoutMs
  const inFlightMs = Math.min(durationMs, turnMs) + TRIPS_PER_BLOCK * net.links.latencyMsMax()

  const landed = await net.until(() => made().count > 0, inFlightMs)
  const remainingMs = landed ? durationMs : Math.max(0, durationMs - inFlightMs)
  if (!(await net.until(() => made().count > (landed ? 1 : 0), remainingMs))) return
  const { node, number } = made()
  const after = formatDuration(net.nowMs() - beganMs)
  throw new ExpectationError(
    `expected a stall of ${formatDuration(durationMs)}, but after ${after} ${node} committed block ${number}`,
  )
}

/** How many blocks have been made since, and the last of them. A node that is only catching up makes none. */
type Made = () => { count: number; node?: string; number: number }

function followNewHeights({ observer }: Devnet, watched: () => string[]): Made {
  const height = () => Math.max(0, ...watched().map((node) => observer.heightReached(node)))
  const before = height()
  return () => {
    const number = height()
    return { count: number - before, number, node: watched().find((node) => observer.heightReached(node) === number) }
  }
}

/** A branch can grow below the highest block. */
function followNewBlocks({ history }: Devnet, watched: () => string[]): Made {
  const old = new Set(
    history
      .all('commit')
      .filter(({ node }) => watched().includes(node))
      .map(({ hash }) => hash),
  )
  const from = history.all('commit').length
  return () => {
    const commits = history
      .all('commit')
      .slice(from)
      .filter(({ node, hash }) => watched().includes(node) && !old.has(hash))
    return { count: new Set(commits.map(({ hash }) => hash)).size, number: 0, ...commits.at(-1) }
  }
}

export async function expectReorg(net: Devnet, depth: number, demand: Demand) {
  const deepestOf = (node: string) =>
    net.history.all('reorg').reduce((most, reorg) => (reorg.node === node ? Math.max(most, reorg.depth) : most), 0)
  const nodes = () => concernedBy(net, demand.on)
  const short = () => nodes().filter((node) => deepestOf(node) < depth)
  if (await meet(net, () => (nodes().length > 0 ? short().length : 1), demand)) return
  const found = short().map((node) => `the deepest on ${node} was of ${deepestOf(node)}`)
  throw new ExpectationError(
    `expected a reorg of ${depth} or more blocks, but ${found.join(', ') || 'no node is running'}`,
  )
}
