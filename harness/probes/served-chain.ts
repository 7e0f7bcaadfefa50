import type { Entry } from '../history/entries.ts'
import type { Devnet } from '../runner/devnet.ts'
import type { Probe } from './probe.ts'
import { AccessLists } from './served-chain/access-lists.ts'
import { Life } from './served-chain/life.ts'
import { ReadingPlan } from './served-chain/reading-plan.ts'
import { Subscriber } from './served-chain/subscriber.ts'

/** Often enough that a filter neither expires nor overflows. */
const POLL_MS = 2000
/** A crash tears the newest block, and that may be one which the node had not yet told of. */
const BLOCKS_AROUND_A_CRASH = 2

/** Reads what each node serves after a reorg, after a restart and at the end, and follows its logs throughout. */
export const servedChainProbe: Probe = {
  check: 'rpc-consistency',
  start(net, signal) {
    const watches = new Map<string, NodeWatch>()
    const accessLists = new AccessLists()
    let isOver = false

    function watchOf(node: string): NodeWatch {
      const watch = watches.get(node) ?? new NodeWatch(net, node)
      watches.set(node, watch)
      return watch
    }

    const stopListening = net.journal.listen((entry) => {
      const hash = entry.type === 'block' ? entry.block.hash : entry.type === 'commit' && entry.hash
      if (!('node' in entry)) return
      const watch = watchOf(entry.node)
      if (hash) net.background(() => accessLists.record(watch.life, hash))
      if (!isOver) watch.react(entry)
    })
    signal.addEventListener('abort', stopListening)
    net.background(async () => {
      while (!isOver && !signal.aborted) {
        for (const node of net.running()) watchOf(node).poll()
        await net.sleep(POLL_MS, signal)
      }
    })

    return {
      async finish() {
        isOver = true
        await Promise.all(net.running().map((node) => watchOf(node).finish()))
      },
    }
  },
}

class NodeWatch {
  life: Life
  #subscriber: Subscriber
  readonly #plan = new ReadingPlan()

  constructor(net: Devnet, node: string) {
    this.life = new Life(net, node)
    this.#subscriber = new Subscriber(this.life)
  }

  react(entry: Entry): void {
    const { net, node } = this.life
    if (entry.type === 'lifecycle' && entry.change === 'started') {
      this.life = new Life(net, node)
      this.#subscriber = new Subscriber(this.life)
      const height = net.observer.heightReached(node)
      this.#plan.add({ from: Math.max(1, height - BLOCKS_AROUND_A_CRASH), to: height + BLOCKS_AROUND_A_CRASH })
    }
    if (entry.type === 'reorg') {
      this.#plan.add({ from: entry.ancestor.number + 1, to: entry.ancestor.number + entry.depth })
      net.background(() => this.#subscriber.audit())
    }
    if (entry.type === 'ready') this.poll()
    if (entry.type === 'ready' || entry.type === 'reorg' || entry.type === 'commit')
      net.background(() => this.#plan.readDue(this.life))
  }

  poll(): void {
    this.life.net.background(() => this.#subscriber.poll())
  }

  async finish(): Promise<void> {
    await Promise.all([this.#plan.finish(this.life), this.#subscriber.audit(true)])
  }
}
