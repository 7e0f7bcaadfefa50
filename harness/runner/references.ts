import { InputError } from '../../base/errors.ts'
import type { Hex } from '../../base/hex.ts'
import type { History } from '../history/history.ts'
import type { NODE_GROUPS, NODE_ROLES } from '../network/roles.ts'
import type { Consensus } from './consensus.ts'
import { isDown, type NodeState, type Nodes } from './nodes.ts'
import type { Observer } from './observer.ts'

interface Network {
  nodes: Nodes
  observer: Observer
  consensus: Consensus
  history: History
  leader(): string | undefined
  refresh(): Promise<void>
}

const GROUPS: Record<keyof typeof NODE_GROUPS, (state: NodeState) => boolean> = {
  all: () => true,
  validators: ({ plan }) => plan.role === 'validator',
  followers: ({ plan }) => plan.role !== 'validator',
  sentries: ({ plan }) => plan.role === 'sentry',
  publicNodes: ({ plan }) => plan.role === 'public',
  down: isDown,
  paused: ({ status }) => status === 'paused',
}

/** Each gives a validator's address, as the running node with the most blocks sees it. */
const ROLES: Record<keyof typeof NODE_ROLES, (net: Network, leader: string) => Promise<Hex | undefined>> = {
  proposer: ({ consensus, nodes }) => consensus.proposer(nodes.running()),
  async lastProposer({ observer, history }, leader) {
    const hash = observer.hashAt(leader, observer.heightOf(leader))
    return hash && history.block(hash)?.block.miner
  },
}

function isKeyOf<Table extends object>(table: Table, key: string): key is keyof Table & string {
  return Object.hasOwn(table, key)
}

/** Turns names, roles and groups into names, each once, in the order given. */
export async function resolveReferences(references: readonly string[], net: Network): Promise<string[]> {
  const names: string[] = []
  for (const reference of references) {
    if (isKeyOf(GROUPS, reference))
      names.push(...net.nodes.names((state) => state.status !== 'left' && GROUPS[reference](state)))
    else if (isKeyOf(ROLES, reference)) names.push(await nodeInRole(reference, net))
    else names.push(net.nodes.get(reference).plan.name)
  }
  // That no node is down or paused is a state of the run. That none is a follower is a mistake in the scenario.
  const lacking =
    names.length === 0 && references.find((group) => ['followers', 'sentries', 'publicNodes'].includes(group))
  if (lacking) throw new InputError(`this network has no ${lacking}`)
  return [...new Set(names)]
}

async function nodeInRole(role: keyof typeof ROLES, net: Network): Promise<string> {
  await net.refresh()
  const leader = net.leader()
  if (!leader) throw new InputError(`no node is running that could say who ${role} is`)
  const address = await ROLES[role](net, leader)
  const [name] = net.nodes.names(({ plan }) => plan.key.address === address)
  if (!name) throw new InputError(`no node of this network is ${role} yet`)
  return name
}
