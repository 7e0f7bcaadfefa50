import { type Hex, toQuantity } from '../../base/hex.ts'
import type { EntryOf, Fact } from '../history/entries.ts'
import { HEADER_FIELDS, type RpcBlock, type RpcHeader, type RpcReceipt } from '../history/rpc-objects.ts'
import { RpcAnswerError } from './errors.ts'

const METHOD_NOT_FOUND = -32601

export interface NodeCalls {
  node: string
  rpc(method: string, params: readonly unknown[]): Promise<unknown>
  record(fact: Fact): void
}

/**
 * Reads from one node, through standard RPC, what the history records. What the node should know but does not is
 * recorded as `unanswered`; a node that gives no answer at all ends the read with `NodeUnreachableError`.
 */
export class NodeReader {
  readonly #calls: NodeCalls

  constructor(calls: NodeCalls) {
    this.#calls = calls
  }

  async height(): Promise<number | undefined> {
    const height = await this.#ask<Hex>('eth_blockNumber', [])
    return height === undefined ? undefined : Number(height)
  }

  header(number: number): Promise<RpcHeader | undefined> {
    return this.#ask('eth_getBlockByNumber', [toQuantity(number), false], number)
  }

  async block({ hash, number: quantity }: RpcHeader): Promise<Fact | undefined> {
    const number = Number(quantity)
    const block = await this.#ask<RpcBlock>('eth_getBlockByHash', [hash, true], number)
    if (!block) return undefined
    const [receipts, balances] =
      number === 0
        ? []
        : await Promise.all([
            this.#ask<RpcReceipt[]>('eth_getBlockReceipts', [hash], number),
            this.#balances(hash, number),
          ])
    return { type: 'block', node: this.#calls.node, block, receipts, balances }
  }

  /** `first` is the same block as another node served it. */
  async commit(header: RpcHeader, first: RpcHeader): Promise<Fact> {
    const number = Number(header.number)
    const validators = await this.#ask<Hex[]>('qbft_getValidatorsByBlockHash', [header.hash], number)
    const fields = HEADER_FIELDS.filter((field) => header[field] !== first[field])
    const differs =
      fields.length > 0 ? Object.fromEntries(fields.map((field) => [field, header[field] ?? null])) : undefined
    return { type: 'commit', node: this.#calls.node, number, hash: header.hash, differs, validators }
  }

  async accounts(
    { hash, number }: { hash: Hex; number: number },
    addresses: readonly Hex[],
  ): Promise<Fact | undefined> {
    const accounts: EntryOf<'accounts'>['accounts'] = {}
    for (const address of addresses) {
      const [balance, nonce] = await Promise.all([
        this.#ask<Hex>('eth_getBalance', [address, { blockHash: hash }], number),
        this.#ask<Hex>('eth_getTransactionCount', [address, { blockHash: hash }], number),
      ])
      if (!balance || !nonce) return undefined
      accounts[address] = { balance, nonce }
    }
    return { type: 'accounts', node: this.#calls.node, hash, accounts }
  }

  /** Here a missing answer is the finding itself, so it is kept as it is. */
  async reread(block: RpcBlock): Promise<Fact> {
    const find = <Result>(method: string, ...params: unknown[]) =>
      this.#calls.rpc(method, params).then(
        (result) => result as Result | null,
        (error) => (error instanceof RpcAnswerError ? null : Promise.reject(error)),
      )
    const [header, receipts, balance, ...transactions] = await Promise.all([
      find<RpcHeader>('eth_getBlockByNumber', block.number, false),
      find<RpcReceipt[]>('eth_getBlockReceipts', block.hash),
      find<Hex>('eth_getBalance', block.miner, block.number),
      ...block.transactions.map(({ hash }) => find<{ blockHash: Hex | null }>('eth_getTransactionByHash', hash)),
    ])
    return {
      type: 'reread',
      node: this.#calls.node,
      number: Number(block.number),
      hash: header?.hash ?? null,
      receipts: receipts?.length ?? null,
      located: transactions.filter((transaction) => transaction?.blockHash === block.hash).length,
      hasState: balance !== null,
    }
  }

  async #balances(blockHash: Hex, number: number): Promise<Record<Hex, Hex> | undefined> {
    const addresses = await this.#ask<Hex[]>('debug_getModifiedAccountsByHash', [blockHash], number)
    if (!addresses) return undefined
    const answers = await Promise.all(
      addresses.map(async (address) => [
        address,
        await this.#ask<Hex>('eth_getBalance', [address, { blockHash }], number),
      ]),
    )
    return answers.every(([, balance]) => balance) ? Object.fromEntries(answers) : undefined
  }

  /** A client is free to lack a method, but not to fail at one that it has. */
  async #ask<Result>(method: string, params: unknown[], number?: number): Promise<Result | undefined> {
    let reason = 'it answered null'
    try {
      const result = await this.#calls.rpc(method, params)
      if (result !== null && result !== undefined) return result as Result
    } catch (error) {
      if (!(error instanceof RpcAnswerError)) throw error
      if (error.code === METHOD_NOT_FOUND && !method.startsWith('eth_')) return undefined
      reason = error.message
    }
    this.#calls.record({ type: 'unanswered', node: this.#calls.node, method, number, reason })
    return undefined
  }
}
