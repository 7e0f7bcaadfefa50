import type { Hex } from '../../base/hex.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import type { Courier } from './courier.ts'
import type { Wallet } from './wallet.ts'

const INTERVAL_MS = 500

/**
 * Offers again the transactions that no node holds. Nothing else is ever resent: that would hide a node that loses
 * transactions. A wrong refusal ends the scenario, as any background error does.
 */
export class Resender {
  readonly #net: NetworkAccess
  readonly #courier: Courier
  readonly #wallets: ReadonlyMap<Hex, Wallet>
  readonly #underWay = new Set<Wallet>()
  #holdCount = 0
  #ended = new AbortController()

  constructor(net: NetworkAccess, courier: Courier, wallets: ReadonlyMap<Hex, Wallet>) {
    this.#net = net
    this.#courier = courier
    this.#wallets = wallets
  }

  /** Keeps resending in the background until each hold is released. */
  hold(): void {
    if (this.#holdCount++ > 0) return
    this.#ended = new AbortController()
    const { signal } = this.#ended
    this.#net.background(async () => {
      while (!signal.aborted) {
        for (const wallet of this.#wallets.values())
          if (!this.#underWay.has(wallet) && wallet.unheld().length > 0) this.#start(wallet, signal)
        await this.#net.sleep(INTERVAL_MS, signal)
      }
    })
  }

  release(): void {
    if (--this.#holdCount === 0) this.#ended.abort()
  }

  async resendNow(): Promise<void> {
    await Promise.allSettled([...this.#wallets.values()].map((wallet) => this.#start(wallet)))
  }

  #start(wallet: Wallet, signal?: AbortSignal): Promise<void> {
    this.#underWay.add(wallet)
    const work = this.#courier.redeliver(wallet, signal).finally(() => this.#underWay.delete(wallet))
    this.#net.background(() => work)
    return work
  }
}
