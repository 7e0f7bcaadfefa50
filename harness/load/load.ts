import { formatDuration } from '../../base/duration.ts'
import { CannotJudgeError } from '../../base/errors.ts'
import type { Random } from '../../base/random.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import type { ChainView } from './chain-view.ts'
import type { Courier } from './courier.ts'
import { blobBaseFeeOf, isTooDear, loadFees } from './fees.ts'
import type { Drafter, LoadKind } from './kind.ts'
import { nextDueAtMs } from './pace.ts'
import type { Outgoing, Wallet } from './wallet.ts'

/** A sender waits at this backlog. All of them together then fit a pool, which so never has to evict one's nonce. */
const PENDING_PER_SENDER_MAX = 256
/** How long a load that cannot send waits before it looks again, at most. */
const IDLE_MS_MAX = 128

export interface LoadOrder {
  kind: LoadKind
  tps: number
  /** Without it, the load runs until it is stopped. */
  count?: number
  /** Names of nodes; by default all. */
  via?: readonly string[]
}

interface LoadParts {
  net: NetworkAccess
  chain: ChainView
  courier: Courier
  senders: readonly Wallet[]
  drafter: Drafter
  random: Random
}

/** One stream of transactions at a steady rate. */
export class Load {
  readonly #order: LoadOrder
  readonly #parts: LoadParts
  readonly #ended = new AbortController()
  readonly #newest = new Map<Wallet, Outgoing>()
  #signedCount = 0

  constructor(order: LoadOrder, parts: LoadParts) {
    this.#order = order
    this.#parts = parts
  }

  /** Whether it has more to send. */
  get isSending(): boolean {
    return !this.#ended.signal.aborted && !this.#parts.courier.hasLoadFailed && this.#signedCount !== this.#order.count
  }

  async run(): Promise<void> {
    const { net } = this.#parts
    const { signal } = this.#ended
    let dueAtMs = net.nowMs()
    let idleMs = 1
    while (this.isSending) {
      const nowMs = net.nowMs()
      if (nowMs < dueAtMs) {
        await net.sleep(Math.ceil(dueAtMs - nowMs), signal)
      } else if (this.#sendOne()) {
        dueAtMs = nextDueAtMs(dueAtMs, { nowMs, tps: this.#order.tps })
        idleMs = 1
      } else {
        await net.sleep(idleMs, signal)
        idleMs = Math.min(2 * idleMs, IDLE_MS_MAX)
      }
    }
  }

  /** Ends it: a counted load only when nodes have taken all of it, or have taken none for longer than they may. */
  async finish(): Promise<void> {
    const { net, courier } = this.#parts
    const { kind, tps, count = 0, via } = this.#order
    const boundMs = Math.ceil(1000 / tps) + 2 * net.progressBoundMs()
    let isMoving = true
    while (isMoving && !courier.hasLoadFailed && this.#takenCount() < count) {
      const before = this.#takenCount()
      isMoving = await net.until(() => this.#takenCount() > before, boundMs)
    }
    this.#ended.abort()
    if (isMoving || courier.hasLoadFailed) return
    const message = `the ${kind.name} load could send only ${this.#takenCount()} of its ${count} transactions`
    const noNode = `${via ? `none of ${via.join(', ')}` : 'no node'} is running`
    const cause = this.#targets().length === 0 ? [noNode] : await net.explainStall()
    throw new CannotJudgeError(message, { details: [`no node took one for ${formatDuration(boundMs)}`, ...cause] })
  }

  /** Only a sender's newest transaction can be without a taker. */
  #takenCount(): number {
    const untaken = [...this.#newest].filter(([sender, last]) => last.holders.size === 0 && sender.isPending(last))
    return this.#signedCount - untaken.length
  }

  #targets(): string[] {
    const { via } = this.#order
    return this.#parts.net.running().filter((node) => !via || via.includes(node))
  }

  /** With a block's worth of gas for each sender, the backlog is gone before the base fee outgrows its offers. */
  #hasRoom(sender: Wallet): boolean {
    const pendingMax = this.#order.kind.senders?.pendingMax ?? PENDING_PER_SENDER_MAX
    if (sender.isBusy || sender.pendingCount >= pendingMax || sender.isRefused) return false
    return sender.pendingGas < this.#parts.net.plan.genesis.header.gasLimit
  }

  /**
   * Senders are dealt out to the nodes, and each stays with its node. So a node that is slow or cut off holds up
   * its own senders alone, and the others take over their share of the rate.
   */
  #sendOne(): boolean {
    const { net, chain, courier, senders, drafter, random } = this.#parts
    const targets = this.#targets()
    const first = random.integer(0, senders.length - 1)
    const sender = [...senders.slice(first), ...senders.slice(0, first)].find((wallet) => this.#hasRoom(wallet))
    const node = sender && targets[senders.indexOf(sender) % targets.length]
    if (!sender || node === undefined) return false
    const { hasBlobs } = this.#order.kind
    const baseFees = [chain.baseFee(), hasBlobs ? blobBaseFeeOf(net.plan.genesis, chain.newest()) : 0n] as const
    // One at a time still goes, or a chain that makes no empty blocks would never get cheaper.
    if (baseFees.some(isTooDear) && senders.some(({ pendingCount }) => pendingCount > 0)) return false

    const draft = drafter(sender.key.address, random)
    const fees = loadFees(...baseFees)
    const transaction = sender.sign({ ...draft, ...fees, origin: 'load', via: this.#order.via })
    sender.track(transaction)
    this.#newest.set(sender, transaction)
    this.#signedCount++
    const delivery = sender.inTurn(async () => {
      await courier.deliver(transaction, node)
    })
    net.background(() => delivery)
    return true
  }
}
