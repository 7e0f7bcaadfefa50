import type { Probe } from './probe.ts'
import { ResourceWatch } from './resource-watch.ts'

/** The sizes are peaks, so a sample between the first and the last only saves them from a crash. */
const SAMPLE_MS = 3000

/** Attaches filters that are never polled to each life of each node, and samples `debug_resources`. */
export const resourcesProbe: Probe = {
  check: 'bounded-resources',
  start(net, signal) {
    const lives = new Map<string, ResourceWatch>()
    let isOver = false

    function watchOf(node: string): ResourceWatch {
      const known = lives.get(node)
      const watch = known?.isCurrent() ? known : new ResourceWatch(net, node)
      lives.set(node, watch)
      return watch
    }

    function visit(node: string): void {
      if (!isOver && !signal.aborted) net.background(() => watchOf(node).visit())
    }

    const stopListening = net.journal.listen((entry) => entry.type === 'ready' && visit(entry.node))
    net.background(async () => {
      while (!isOver && !signal.aborted) {
        for (const node of net.running()) visit(node)
        await net.sleep(SAMPLE_MS, signal)
      }
      stopListening()
    })

    return {
      async finish() {
        isOver = true
        await Promise.all(net.running().map((node) => watchOf(node).finish()))
      },
    }
  },
}
