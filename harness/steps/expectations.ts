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
  const blocksAllowed = withinMs === undefined ? membership.pending.length * (membership.blocksPerChangeMax() ?? 0) : 0
  const heightMax = height + blocksAllowed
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
    if (height < net.height() && height < heightMax) {
      height = net.height()
      deadlineMs = net.nowMs() + patienceMs(net)
    }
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
  const heightOf = (node: string) => net.observer.heightReached(node)
  const beganMs = net.nowMs()
  const watched = () => on ?? net.nodes.names()
  // Over all nodes, so that one that is only catching up does not count.
  const height = () => Math.max(0, ...watched().map(heightOf))
  // A block that is being decided has until the end of its round, or its slot.
  const roundMs = Math.min(
    durationMs,
    net.plan.beacon?.slotMs ?? qbftSettingsAt(net.plan.genesis, height()).requestTimeoutMs,
  )
  const inFlightMs = roundMs + TRIPS_PER_BLOCK * net.links.latencyMsMax()

  const before = height()
  const landed = await net.until(() => height() > before, inFlightMs)
  const remainingMs = landed ? durationMs : Math.max(0, durationMs - inFlightMs)
  if (!(await net.until(() => height() > before + (landed ? 1 : 0), remainingMs))) return
  const node = watched().find((each) => heightOf(each) === height())
  const after = formatDuration(net.nowMs() - beganMs)
  throw new ExpectationError(
    `expected a stall of ${formatDuration(durationMs)}, but after ${after} ${node} committed block ${height()}`,
  )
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
