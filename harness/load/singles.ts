import { formatDuration } from '../../base/duration.ts'
import type { Hex } from '../../base/hex.ts'
import type { Random } from '../../base/random.ts'
import type { KeyPair } from '../network/plan.ts'
import { ExpectationError, ignoreUnreachable } from '../runner/errors.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import { bestNodes } from './best-nodes.ts'
import type { ChainView } from './chain-view.ts'
import { chooseGas } from './estimate.ts'
import { singleFees } from './fees.ts'
import type { Fees } from './sign.ts'
import type { ChainTerms } from './terms.ts'
import type { Outgoing, Wallet } from './wallet.ts'

export interface SendRequest extends Partial<Fees> {
  from: KeyPair
  /** Absent in a deployment. */
  to?: Hex
  data?: Hex
  value?: bigint
  /** By default estimated. */
  gas?: bigint
  /** By default the sender's next. */
  nonce?: number
  /** The name of a node; by default the one best placed to get it into a block. */
  via?: string
}

export interface Sent {
  hash: Hex
  nonce: number
  node: string
  /** Why its gas could not be estimated. */
  estimateError?: string
}

/** Fills in what a single transaction leaves open: its node, gas, fees and nonce. */
export class Singles {
  readonly #net: NetworkAccess
  readonly #chain: ChainView
  readonly #terms: ChainTerms
  readonly #random: Random
  #areAccountsShared = false

  constructor(net: NetworkAccess, { chain, terms, random }: { chain: ChainView; terms: ChainTerms; random: Random }) {
    this.#net = net
    this.#chain = chain
    this.#terms = terms
    this.#random = random
  }

  shareAccounts(): void {
    this.#areAccountsShared = true
  }

  /** Signs the request in its wallet's turn, and lets `hand` give it to the node. */
  dispatch<Result>(
    wallet: Wallet,
    request: SendRequest,
    hand: (transaction: Outgoing, node: string) => Promise<Result>,
  ): Promise<Sent & Result> {
    const { from, to, data, value, gas, nonce, via } = request
    return wallet.inTurn(async () => {
      const nodes = await this.#nodesFor(wallet, request)
      const call = { from: from.address, to, data, value }
      const choice = gas === undefined ? await chooseGas(this.#net, call, { nodes, ...this.#terms }) : { gas }
      const [node] = via === undefined ? nodes : [via]
      const nonceMin = this.#areAccountsShared ? await this.#pendingNonce(from.address, nodes) : undefined
      const fees = singleFees(this.#chain.baseFee(), request)
      const origin = { origin: 'single', via: via === undefined ? undefined : [via] } as const
      const transaction = wallet.sign({ to, data, value, nonce, nonceMin, gas: choice.gas, ...fees, ...origin })
      const result = await hand(transaction, node)
      return { ...result, hash: transaction.hash, nonce: transaction.nonce, node, estimateError: choice.estimateError }
    })
  }

  /** Of every node, since one that has just come back has not heard of what the others hold. */
  async #pendingNonce(address: Hex, nodes: string[]): Promise<number> {
    const ask = (node: string) =>
      this.#net.rpc<Hex>(node, 'eth_getTransactionCount', [address, 'pending']).catch(ignoreUnreachable)
    return Math.max(...(await Promise.all(nodes.map(ask))).map((count) => Number(count ?? 0)))
  }

  /** The running nodes, best first, as soon as `via` is among them. */
  async #nodesFor(wallet: Wallet, { via, nonce = wallet.freeNonce() }: SendRequest): Promise<[string, ...string[]]> {
    const boundMs = this.#net.progressBoundMs()
    const isPossible = () => this.#net.running().some((node) => via === undefined || node === via)
    // Where branches differ, only a node that has the sender's previous transaction can include or price this one.
    const favoured = () =>
      via && this.#net.plan.beacon ? [via] : this.#chain.custodyOf(wallet.key.address, nonce - 1)?.holders
    const isReady = await this.#net.until(isPossible, boundMs)
    const [best, ...rest] = isReady ? bestNodes(this.#net, this.#random, favoured()) : []
    if (best !== undefined) return [best, ...rest]
    const missing = via === undefined ? 'no node was running' : `${via} was not running`
    throw new ExpectationError(`the transaction could not be sent: ${missing} for ${formatDuration(boundMs)}`)
  }
}
