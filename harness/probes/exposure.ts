import type { Hex } from '../../base/hex.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ignoreFailedCall } from '../runner/errors.ts'
import { auditExposure, unaudited } from './exposure/audit.ts'
import type { Probe } from './probe.ts'

const LOOKUPS_MAX = 16

/** Audits each public node and each Engine port at the end, and asks public nodes for transactions that they have taken. */
export const exposureProbe: Probe = {
  check: 'rpc-exposure',
  start(net, signal) {
    const lookups = new Map<string, number>()
    const stopListening = net.journal.listen((entry) => {
      if (entry.type !== 'submission' || entry.outcome !== 'accepted' || !net.history.node(entry.node)?.isPublic) return
      const { node, hash } = entry
      const count = lookups.get(node) ?? 0
      lookups.set(node, count + 1)
      if (count < LOOKUPS_MAX) net.background(() => lookUp(net, node, hash).catch(ignoreFailedCall))
    })
    signal.addEventListener('abort', stopListening)
    return { finish: async () => void (await Promise.all(net.running().map((node) => audit(net, node)))) }
  },
}

async function lookUp(net: Devnet, node: string, hash: Hex): Promise<void> {
  const transaction = await net.visit<{ blockHash?: Hex | null } | null>(node, 'eth_getTransactionByHash', [hash])
  net.record({ type: 'pending-lookup', node, hash, isShownAsPending: transaction !== null && !transaction.blockHash })
}

async function audit(net: Devnet, node: string): Promise<void> {
  if (net.history.node(node)?.isPublic)
    for (const fact of await auditExposure(node, (method, params) => net.visit(node, method, params))) net.record(fact)
  try {
    const knocks = await net.knock(node)
    if (knocks) net.record({ type: 'engine-port', node, knocks })
  } catch (error) {
    net.record(unaudited(node, error))
  }
}
