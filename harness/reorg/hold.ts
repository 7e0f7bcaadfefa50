import type { Devnet } from '../runner/devnet.ts'
import { ask } from './calls.ts'

/** A node that misses the release goes on by itself after `lasts`, which is well within the bound on progress. */
const HOLD_MS = { lasts: 5000, renewedEvery: 1000 }

interface Order {
  /** By default all. */
  on?: string[]
  /** The first and last whose proposals are left out. Without them, all duties stop and each head stays in place. */
  slots?: [from: number, to: number]
}

const releasesByNet = new WeakMap<Devnet, Set<() => Promise<void>>>()

/** Holds the beacon nodes while `work` runs, also those that start meanwhile. `released` aborts if the run ends first. */
export async function whileHeld(net: Devnet, { on, slots }: Order, work: (released: AbortSignal) => Promise<void>) {
  const id = `hold ${net.history.all('slots').length}`
  const ended = new AbortController()
  const tell = (nodes: string[], method: string, params: unknown[]) =>
    Promise.all(nodes.filter((node) => !on || on.includes(node)).map((node) => ask(net, node, method, params)))
  const hold = (nodes: string[]) => tell(nodes, 'beacon_hold', [id, HOLD_MS.lasts, slots ?? null])
  const renew = (nodes: string[]) => net.background(async () => void (await hold(nodes)))

  const releases = releasesByNet.get(net) ?? new Set()
  releasesByNet.set(net, releases.add(release))
  const stopListening = net.journal.listen((entry) => {
    if (entry.type === 'ready' || (entry.type === 'lifecycle' && entry.change === 'resumed')) renew([entry.node])
  })

  async function release(): Promise<void> {
    if (!releases.delete(release)) return
    ended.abort()
    stopListening()
    await tell(net.running(), 'beacon_release', [id])
    net.record({ type: 'slots', phase: 'released' })
  }

  net.record({ type: 'slots', phase: 'held' })
  net.background(async () => {
    for (;;) {
      await net.sleep(HOLD_MS.renewedEvery, ended.signal)
      if (ended.signal.aborted || net.closing.aborted) return
      renew(net.running())
    }
  })
  try {
    await hold(net.running())
    await work(ended.signal)
  } finally {
    await release()
  }
}

/** For `undo`: a step can still be under way in a branch of `parallel`. */
export async function releaseHolds(net: Devnet): Promise<void> {
  await Promise.all([...(releasesByNet.get(net) ?? [])].map((release) => release()))
}
