import type { Random } from '../../base/random.ts'
import type { NetworkAccess } from '../runner/network-access.ts'

/**
 * The running nodes, the best for a single transaction first: of the `favoured` ones, that which can pass it to the
 * most running validators, and of those the one with the newest state. The seed decides between equals.
 */
export function bestNodes(net: NetworkAccess, random: Random, favoured: readonly string[] = []): string[] {
  const running = net.running()
  const validators = net.history.all('node').filter(({ node, address }) => address && running.includes(node))
  const links = new Map(net.history.all('link').map(({ from, to, fault }) => [`${from} ${to}`, fault]))
  const carries = (from: string, to: string) => {
    const fault = links.get(`${from} ${to}`)
    return !fault?.cut && !fault?.drop?.transactions
  }
  return running
    .map((node) => ({
      node,
      favour: Number(favoured.includes(node)),
      reach: validators.filter((other) => carries(node, other.node) && carries(other.node, node)).length,
      height: net.heightOf(node),
      lot: random.integer(0, 0xffff),
    }))
    .sort((a, b) => b.favour - a.favour || b.reach - a.reach || b.height - a.height || a.lot - b.lot)
    .map(({ node }) => node)
}
