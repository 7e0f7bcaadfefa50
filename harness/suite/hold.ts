import type { Entry } from '../history/entries.ts'
import type { OpenNetwork } from '../runner/open-network.ts'

/** Long enough for a block to reach every node that it will, and shorter than any block time worth debugging. */
const SPREAD_MS = 50

export interface HeldNode {
  name: string
  height: number
  rpcUrl: string
}

/** Freezes a simulation once a block is on every running node, or has had its time to get there, and opens their RPC. */
export async function holdAt({ net, cluster }: OpenNetwork, number: number): Promise<HeldNode[]> {
  const heights = new Map<string, number>()
  await new Promise<void>((resolve) => {
    let cancel: (() => void) | undefined
    const freeze = () => {
      cancel?.()
      stopListening()
      cluster.freeze?.()
      resolve()
    }
    const stopListening = net.journal.listen((entry: Entry) => {
      if (entry.type !== 'event' || (entry.event.type !== 'head' && entry.event.type !== 'recovered')) return
      heights.set(entry.node, entry.event.number)
      if (entry.event.number < number) return
      if (net.running().every((node) => (heights.get(node) ?? 0) >= number)) freeze()
      else cancel ??= cluster.after(SPREAD_MS, freeze)
    })
  })
  return Promise.all(
    net
      .running()
      .map(async (name) => ({ name, height: heights.get(name) ?? 0, rpcUrl: (await cluster.endpoints(name)).rpcUrl })),
  )
}
