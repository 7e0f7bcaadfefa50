import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { stringify } from 'yaml'
import { InputError } from '../../base/errors.ts'
import { genesisToJson } from '../../base/genesis-json.ts'
import { toHex } from '../../base/hex.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { publicKeyOf } from '../../base/signature.ts'
import { operationArguments } from '../../nodes/adapters/chainquake.ts'
import { isPlainOwnClient } from '../../nodes/adapters/known-clients.ts'
import type { NodePlan } from '../network/plan.ts'
import { clientsNamedIn } from '../network/plan-clients.ts'
import { planNetwork } from '../network/plan-network.ts'
import { trusts } from '../network/topology.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'

export const CHART = join(PACKAGE_ROOT, 'charts', 'chainquake')

/** A ConfigMap holds 1 MiB. */
const GENESIS_BYTES_MAX = 1_000_000

/** The chart's values, as YAML. Nodes that differ only in their keys share a StatefulSet. Throws `InputError`. */
export function valuesOf(network: NetworkConfig, image?: string): string {
  const other = [...clientsNamedIn(network), network.beacon].find((client) => client && !isPlainOwnClient(client))
  if (other)
    throw new InputError(`the chart runs only chainquake's own client, as it is, and this network has ${other.name}`)
  const plan = planNetwork(network)
  const genesis = JSON.stringify(genesisToJson(plan.genesis))
  if (genesis.length > GENESIS_BYTES_MAX)
    throw new InputError(
      `the genesis has ${genesis.length} bytes, and a ConfigMap holds no more than ${GENESIS_BYTES_MAX}`,
    )

  const groups = new Map<string, ReturnType<typeof settingsOf> & { name: string; nodes: object[] }>()
  for (const node of plan.nodes) {
    const settings = settingsOf(node, plan.nodes)
    const key = JSON.stringify(settings)
    const alike = [...groups.values()].filter(({ role }) => role === node.role).length
    const group = groups.get(key) ?? { name: `${node.role}${alike > 0 ? alike + 1 : ''}`, ...settings, nodes: [] }
    const { privateKey } = node.key
    group.nodes.push({ name: node.name, id: toHex(publicKeyOf(privateKey)).slice(2), key: toHex(privateKey) })
    groups.set(key, group)
  }
  const beacon = plan.beacon && { beacon: JSON.stringify(plan.beacon), jwtSecret: toHex(randomBytes(32)) }
  const devnet = { groups: [...groups.values()], ...beacon, genesis }
  // Helm reads YAML 1.1, and would take hex for a number.
  return stringify({ image, devnet }, { defaultStringType: 'QUOTE_SINGLE', defaultKeyType: 'PLAIN', lineWidth: 0 })
}

/** A node passes over itself among its peers, so all the nodes of a mesh have the same list. */
function settingsOf(node: NodePlan, all: readonly NodePlan[]) {
  const peers = all.filter((other) => trusts(node, other)).map(({ name }) => name)
  return { role: node.role, flags: operationArguments(node), peers: all.length > 1 ? peers : [] }
}
