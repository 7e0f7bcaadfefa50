import { toQuantity } from '../../base/hex.ts'
import type { Random } from '../../base/random.ts'
import { ExpectationError, NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import { withSidecar } from './blobs.ts'
import type { ChainView } from './chain-view.ts'
import { meaningOf } from './refusals.ts'
import type { Outgoing, Wallet } from './wallet.ts'

export type Answer = { outcome: 'accepted' } | { outcome: 'rejected' | 'unknown'; reason: string }

/** Hands transactions to nodes, and records every try. */
export class Courier {
  readonly #net: NetworkAccess
  readonly #chain: ChainView
  readonly #random: Random
  #unansweredCount = 0
  #hasLoadFailed = false

  constructor(net: NetworkAccess, chain: ChainView, random: Random) {
    this.#net = net
    this.#chain = chain
    this.#random = random
  }

  /** Whether every try so far is in the history. */
  get isIdle(): boolean {
    return this.#unansweredCount === 0
  }

  /** Whether a node has wrongly refused a transaction of a load. That fails the run, and more would add nothing. */
  get hasLoadFailed(): boolean {
    return this.#hasLoadFailed
  }

  /** A devnet outlives a failure, and a load that its user starts afterwards gets a fresh chance. */
  forgetLoadFailure(): void {
    this.#hasLoadFailed = false
  }

  /** One try, whatever comes of it. */
  async offer(transaction: Outgoing, node: string): Promise<Answer> {
    // Taken before the call: the node may crash between its answer and our reading it.
    const life = this.#chain.lifeOf(node)
    transaction.offerCount++
    this.#unansweredCount++
    const answer = await this.#ask(transaction, node).finally(() => this.#unansweredCount--)
    const isHeld = answer.outcome === 'rejected' && meaningOf(answer.reason, transaction) === 'held'
    if (answer.outcome === 'accepted' || isHeld) transaction.holders.set(node, life)
    const { hash, from, nonce, maxFeePerGas, cost } = transaction
    const prices = { maxFeePerGas: toQuantity(maxFeePerGas), cost: toQuantity(cost) }
    this.#net.record({ type: 'submission', node, hash, from, nonce, ...prices, ...answer })
    return answer
  }

  /** One try of a transaction that should be taken. False if it needs another; throws at a wrong refusal. */
  async deliver(transaction: Outgoing, node: string): Promise<boolean> {
    const answer = await this.offer(transaction, node)
    if (answer.outcome !== 'rejected') return answer.outcome === 'accepted'
    const meaning = meaningOf(answer.reason, transaction)
    if (meaning !== 'wrong') return meaning === 'held'
    // It is this node's to answer for from now on, and is not offered again.
    transaction.holders.set(node, this.#chain.lifeOf(node))
    transaction.wasWronglyRefused = true
    const { hash, from, nonce, origin } = transaction
    if (origin === 'load' && this.#hasLoadFailed) return true
    this.#hasLoadFailed ||= origin === 'load'
    const what = origin === 'load' ? 'a valid transaction of a load' : 'the transaction'
    throw new ExpectationError(`${node} refused ${what}: ${answer.reason}`, {
      details: [`transaction ${hash}`, `from ${from}, nonce ${nonce}`],
    })
  }

  /** Offers again, in its turn, what no node holds of a wallet's transactions, until one finds no taker. */
  redeliver(wallet: Wallet, signal?: AbortSignal): Promise<void> {
    return wallet.inTurn(async () => {
      const rotation = this.#random.integer(0, 0xffff)
      const passedOver = new Set<string>()
      for (const transaction of wallet.unheld()) {
        while (wallet.isPending(transaction)) {
          const nodes = this.#nodesFor(transaction).filter((name) => !passedOver.has(name))
          const node = nodes[rotation % nodes.length]
          if (node === undefined || signal?.aborted) return
          if (await this.deliver(transaction, node)) break
          passedOver.add(node)
        }
      }
    })
  }

  /** With its own nodes down any other will do, or it would hold up all that its sender sends after it. */
  #nodesFor({ via }: Outgoing): string[] {
    const running = this.#net.running()
    const own = running.filter((node) => via?.includes(node))
    return own.length > 0 ? own : running
  }

  async #ask({ raw, blobs }: Outgoing, node: string): Promise<Answer> {
    try {
      await this.#net.rpc(node, 'eth_sendRawTransaction', [withSidecar(raw, blobs)])
      return { outcome: 'accepted' }
    } catch (error) {
      if (error instanceof RpcAnswerError) return { outcome: 'rejected', reason: error.message }
      if (error instanceof NodeUnreachableError) return { outcome: 'unknown', reason: error.message }
      throw error
    }
  }
}
