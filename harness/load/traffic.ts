import type { Hex } from '../../base/hex.ts'
import type { Random } from '../../base/random.ts'
import type { RpcReceipt, RpcTransaction } from '../history/rpc-objects.ts'
import { loadSenders, scenarioKeys } from '../network/keys.ts'
import type { KeyPair } from '../network/plan.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import { ChainView } from './chain-view.ts'
import { type Answer, Courier } from './courier.ts'
import { Drafters } from './drafters.ts'
import type { LoadKind } from './kind.ts'
import { Load, type LoadOrder } from './load.ts'
import { awaitReceipt } from './receipts.ts'
import { Resender } from './resender.ts'
import { type SendRequest, type Sent, Singles } from './singles.ts'
import { type ChainTerms, chainTerms } from './terms.ts'
import { draftUnsent, signReplacement, type UnsentOrder } from './unsent.ts'
import { Wallet } from './wallet.ts'

/** Every transaction that a scenario sends: its loads and its single ones. */
export class Traffic {
  readonly #net: NetworkAccess
  readonly #random: Random
  readonly #terms: ChainTerms
  readonly #chain: ChainView
  readonly #courier: Courier
  readonly #resender: Resender
  readonly #drafters: Drafters
  readonly #singles: Singles
  readonly #wallets = new Map<Hex, Wallet>()
  readonly #loads: Load[] = []
  #startedLoadCount = 0

  constructor(net: NetworkAccess, random: Random, variables?: ReadonlyMap<string, string>) {
    this.#net = net
    this.#random = random
    this.#terms = chainTerms(net.plan.genesis, net.plan.beacon ? 'pos' : 'qbft')
    this.#chain = new ChainView(net.history, { canReorg: net.plan.beacon !== undefined })
    this.#courier = new Courier(net, this.#chain, random.fork('resend'))
    this.#resender = new Resender(net, this.#courier, this.#wallets)
    this.#drafters = new Drafters(this.#terms, variables)
    this.#singles = new Singles(net, { chain: this.#chain, terms: this.#terms, random })
  }

  /** Of the loads that have more to send. */
  get sendingCount(): number {
    return this.#loads.filter((load) => load.isSending).length
  }

  /** Runs in the background until `stop`. */
  startLoad(order: LoadOrder): void {
    this.#courier.forgetLoadFailure()
    const load = new Load(order, {
      net: this.#net,
      chain: this.#chain,
      courier: this.#courier,
      senders: this.#sendersOf(order.kind),
      drafter: this.#drafters.of(order.kind),
      random: this.#random.fork(`load ${this.#startedLoadCount++}`),
    })
    this.#loads.push(load)
    this.#resender.hold()
    this.#net.background(() => load.run())
  }

  /** Ends every load, a counted one when it has sent all. Throws `CannotJudgeError` if it cannot. */
  async stop(): Promise<void> {
    const loads = this.#loads.splice(0)
    const results = await Promise.allSettled(loads.map((load) => load.finish().finally(() => this.#resender.release())))
    for (const result of results) if (result.status === 'rejected') throw result.reason
    await this.#net.until(() => this.#courier.isIdle, this.#net.progressBoundMs())
  }

  /** Throws `ExpectationError` if the node refuses it for good. One that finds no room or no answer is resent. */
  send(request: SendRequest): Promise<Sent> {
    const wallet = this.#walletOf(request.from)
    return this.#singles.dispatch(wallet, request, async (transaction, node) => {
      await this.#courier.deliver(transaction, node)
      wallet.track(transaction)
      return {}
    })
  }

  /** Offers a transaction that may well be refused, and tells what the node said. */
  attempt(request: SendRequest): Promise<Sent & Answer> {
    const wallet = this.#walletOf(request.from)
    return this.#singles.dispatch(wallet, request, async (transaction, node) => {
      const answer = await this.#courier.offer(transaction, node)
      if (answer.outcome === 'accepted') wallet.track(transaction)
      return answer
    })
  }

  /** Undefined if the time runs out. */
  async receipt(hash: Hex, withinMs: number): Promise<RpcReceipt | undefined> {
    this.#resender.hold()
    try {
      return await awaitReceipt(this.#net, { chain: this.#chain, hash, withinMs })
    } finally {
      this.#resender.release()
    }
  }

  /** Offers again what no node ever took, and what was lost with every node that did. */
  resend(): Promise<void> {
    return this.#resender.resendNow()
  }

  /**
   * A signed transaction with the same sender and nonce, which does nothing. Whichever of the two ends up in the chain
   * settles that nonce. Undefined if the sender's key is unknown.
   */
  replacementFor(transaction: RpcTransaction): Hex | undefined {
    const wallet = this.#wallets.get(transaction.from)
    const nodes = this.#net.history.all('node').map(({ node }) => node)
    const key = wallet?.key ?? scenarioKeys(nodes).find(({ address }) => address === transaction.from)
    const own = wallet?.withNonce(Number(transaction.nonce))
    if (own) own.hasRival = true
    return (
      key && signReplacement(transaction, { key, chainId: this.#terms.chainId, authorizations: own?.authorizations })
    )
  }

  /** Signed transactions for a payload that is to stay on a side branch. */
  draftUnsent(order: UnsentOrder): Promise<Hex[]> {
    return draftUnsent(this.#net, this.#terms, order)
  }

  /** The closing comparison of each kind of load that was used. Throws `ExpectationError`. */
  async verify(): Promise<void> {
    for (const kind of this.#drafters.usedKinds()) await kind.verify?.(this.#net)
  }

  /** Others may send from the funded accounts too, so a single transaction goes behind what its node has of theirs. */
  shareAccounts(): void {
    this.#singles.shareAccounts()
  }

  /** The only safe way to remove entries from the history. */
  trimHistory(trim: () => void): void {
    this.#chain.trimHistory(trim)
  }

  #walletOf(key: KeyPair): Wallet {
    const wallet = this.#wallets.get(key.address) ?? new Wallet(key, this.#terms, this.#chain)
    this.#wallets.set(key.address, wallet)
    return wallet
  }

  /** Their order decides which node each is dealt to. */
  #sendersOf({ senders }: LoadKind): Wallet[] {
    const random = this.#random.fork('senders')
    const lots = (senders?.keys() ?? loadSenders()).map((key) => ({ key, lot: random.integer(0, 0xffff) }))
    return lots.sort((a, b) => a.lot - b.lot).map(({ key }) => this.#walletOf(key))
  }
}
