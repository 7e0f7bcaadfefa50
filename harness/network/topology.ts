import { InputError } from '../../base/errors.ts'
import { originalOf } from './keys.ts'
import type { NodePlan } from './plan.ts'

type Placed = Pick<NodePlan, 'name' | 'role' | 'peers'>

const lists = ({ peers }: Placed, { name }: Placed) => peers?.includes(originalOf(name) ?? name) ?? false

/** A node that the topology lists has the peers that it names, and those that name it. All the others are a mesh. */
export function arePeers(a: Placed, b: Placed): boolean {
  return lists(a, b) || lists(b, a) || (!a.peers && !b.peers)
}

/** A listed node dials and trusts only those that it names itself. */
export function trusts(node: Placed, other: Placed): boolean {
  return node.peers ? lists(node, other) : arePeers(node, other)
}

/** Throws `InputError` for a network that could not work even without a fault. */
export function checkTopology(nodes: readonly NodePlan[], { isQbft }: { isQbft: boolean }): void {
  if (!nodes.some(({ peers }) => peers)) return
  const validators = nodes.filter(({ role }) => role === 'validator')
  function reach(start: NodePlan, passes: (from: NodePlan, to: NodePlan) => boolean): Set<NodePlan> {
    const reached = new Set([start])
    for (const from of reached) for (const to of nodes) if (arePeers(from, to) && passes(from, to)) reached.add(to)
    return reached
  }

  const [first] = validators
  if (!first) return
  const joined = reach(first, () => true)
  const stray = nodes.find((node) => !joined.has(node))
  if (stray) throw new InputError(`the topology has no way from ${stray.name} to ${first.name}`)
  const hearing = reach(first, (from) => from.role === 'validator' || from.role === 'sentry')
  const deaf = isQbft && validators.find((node) => !hearing.has(node))
  if (deaf)
    throw new InputError(`in this topology the votes of ${first.name} cannot get to ${deaf.name}`, {
      details: ['Only validators and sentries pass votes on.'],
    })
  const passesTransactions = (from: NodePlan, to: NodePlan) => from.role !== 'public' || trusts(from, to)
  const mute = nodes.find((node) => ![...reach(node, passesTransactions)].some(({ role }) => role === 'validator'))
  if (mute)
    throw new InputError(`in this topology a transaction sent to ${mute.name} cannot get to a validator`, {
      details: ['A public node sends transactions only to the peers that it lists.'],
    })
}
