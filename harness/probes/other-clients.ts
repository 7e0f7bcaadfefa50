import type { EntryOf, Fact } from '../history/entries.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ignoreUnreachable } from '../runner/errors.ts'
import { NodeReader } from '../runner/node-reader.ts'
import { isDown } from '../runner/nodes.ts'
import type { Probe } from './probe.ts'

// A block is read from one node. In a mixed network these ask each other kind of client for what only it can give.

type Commit = EntryOf<'commit'>

export const otherWitnessesProbe = askingEachKind(
  'witness-completeness',
  async (net, { node, hash, number }, reader) => {
    const refusalCount = net.history.all('unanswered').length
    const witness = await reader.witness(hash, number)
    const isRefused = net.history
      .all('unanswered')
      .slice(refusalCount)
      .some((entry) => entry.node === node && entry.number === number && /Witness/.test(entry.method))
    if (witness !== undefined || isRefused) net.record({ type: 'witness', node, hash, witness })
  },
)

export const otherBalancesProbe = askingEachKind('value-conservation', async (net, { node, hash, number }, reader) => {
  if (net.history.lacks(node, 'modifiedAccounts') || net.history.block(hash)?.balances) return
  const balances = await reader.balances(hash, number)
  if (balances) net.record({ type: 'balances', node, hash, balances })
})

function askingEachKind(check: string, ask: (net: Devnet, commit: Commit, reader: NodeReader) => Promise<void>): Probe {
  return {
    check,
    start(net, signal) {
      const asked = new Set<string>()
      const underWay = new Set<Promise<void>>()
      const kindOf = (node: string) => net.history.clientOf(node)?.name

      function consider(commit: Commit): void {
        const { node, hash } = commit
        const key = `${kindOf(node)} ${hash}`
        if (kindOf(node) === kindOf(net.history.block(hash)?.node ?? node) || asked.has(key)) return
        asked.add(key)
        const asking = ask(net, commit, readerFor(net, commit))
          .catch((error) => {
            // The next node of its kind is asked.
            asked.delete(key)
            ignoreUnreachable(error)
          })
          .finally(() => underWay.delete(asking))
        underWay.add(asking)
        net.background(() => asking)
      }

      for (const commit of net.history.all('commit')) consider(commit)
      signal.addEventListener(
        'abort',
        net.journal.listen((entry) => entry.type === 'commit' && consider(entry)),
      )
      return { finish: async () => void (await Promise.all(underWay)) }
    },
  }
}

/** A node is free to let go of a block that it has left. */
function readerFor(net: Devnet, { node, hash, number }: Commit): NodeReader {
  return new NodeReader({
    node,
    canReorg: net.plan.beacon !== undefined,
    rpc: (method, params) => net.rpc(node, method, params),
    isDown: () => isDown(net.nodes.get(node)),
    record: (fact: Fact) => void (net.observer.hashAt(node, number) === hash && net.record(fact)),
  })
}
