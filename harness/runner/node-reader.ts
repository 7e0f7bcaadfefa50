import type { BeaconStatus } from '../../base/beacon.ts'
import { type Hex, toQuantity } from '../../base/hex.ts'
import { PRUNED_HISTORY } from '../../base/retention.ts'
import type { BlockId, EntryOf, Fact } from '../history/entries.ts'
import type { RpcBlock, RpcHeader, RpcReceipt } from '../history/rpc-objects.ts'
import { HEADER_FIELDS } from '../verify/header-fields.ts'
import { INVALID_PARAMS, METHOD_NOT_FOUND, NodeUnreachableError, RpcAnswerError } from './errors.ts'

const WITNESS = 'debug_executionWitness'
const UNKNOWN_BLOCK = -39001

export class BlockPrunedError extends Error {}

interface NodeCalls {
  node: string
  canReorg: boolean
  /** Its `debug_getModifiedAccountsByHash` is complete. geth's leaves out the accounts that were deleted. */
  listsChanges?: boolean
  /** It is free to have let go of all but the header of an old block. */
  mayPrune?: boolean
  rpc(method: string, params: readonly unknown[]): Promise<unknown>
  isDown(): boolean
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

  get node(): string {
    return this.#calls.node
  }

  async height(): Promise<number | undefined> {
    const height = await this.#ask<Hex>('eth_blockNumber', [])
    return height === undefined ? undefined : Number(height)
  }

  header(at: number | 'latest'): Promise<RpcHeader | undefined> {
    if (at === 'latest') return this.#ask('eth_getBlockByNumber', [at, false])
    if (this.#calls.mayPrune) return this.#ask('eth_getHeaderByNumber', [toQuantity(at)], at)
    return this.#ask('eth_getBlockByNumber', [toQuantity(at), false], at)
  }

  /** A node is free to forget a block that it has left. */
  async headerOf(hash: Hex): Promise<RpcHeader | undefined> {
    if (this.#calls.mayPrune) return (await this.#find<RpcHeader>('eth_getHeaderByHash', hash)) ?? undefined
    return (await this.#find<RpcHeader>('eth_getBlockByHash', hash, false)) ?? undefined
  }

  /** Null while the node has no such block, which clients say with null or an error. Undefined for any other error. */
  async tagged(tag: 'safe' | 'finalized'): Promise<BlockId | null | undefined> {
    try {
      const header = (await this.#calls.rpc('eth_getBlockByNumber', [tag, false])) as RpcHeader | null
      return header ? { number: Number(header.number), hash: header.hash } : null
    } catch (error) {
      const { code, message } = this.#refusalIn(error)
      return code === UNKNOWN_BLOCK || /not found|unknown block/i.test(message) ? null : undefined
    }
  }

  /** The number of the block that its beacon node has finalized. */
  async beaconFinalized(): Promise<number | undefined> {
    return (await this.#find<BeaconStatus>('beacon_status'))?.finalized.number
  }

  /**
   * What a node does not serve of a block is not held against it if it has left the block and let go of its state.
   * Throws `BlockPrunedError`.
   */
  async block(header: RpcHeader): Promise<Fact | undefined> {
    const refusals: Fact[] = []
    const block = await new NodeReader({ ...this.#calls, record: (fact) => refusals.push(fact) }).#readBlock(header)
    if (refusals.length > 0 && this.#calls.canReorg) {
      const canonical = await this.#find<RpcHeader>('eth_getBlockByNumber', header.number, false)
      const balance = await this.#find<Hex>('eth_getBalance', header.miner, { blockHash: header.hash })
      if (canonical?.hash !== header.hash && balance === null) return block
    }
    for (const refusal of refusals) this.#calls.record(refusal)
    return block
  }

  /** `first` is the same block as another node served it. */
  async commit(header: RpcHeader, first: RpcHeader): Promise<Fact> {
    const number = Number(header.number)
    const validators = this.#calls.canReorg
      ? undefined
      : await this.#ask<Hex[]>('qbft_getValidatorsByBlockHash', [header.hash], number)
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
    const [header, receipts, balance, ...transactions] = await Promise.all([
      this.#find<RpcHeader>('eth_getBlockByNumber', block.number, false),
      this.#find<RpcReceipt[]>('eth_getBlockReceipts', block.hash),
      this.#find<Hex>('eth_getBalance', block.miner, block.number),
      ...block.transactions.map(({ hash }) => this.#find<{ blockHash: Hex | null }>('eth_getTransactionByHash', hash)),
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

  witness(hash: Hex, number: number): Promise<unknown> {
    return this.#ask(WITNESS, [hash], number)
  }

  async #readBlock({ hash, number: quantity }: RpcHeader): Promise<Fact | undefined> {
    const number = Number(quantity)
    const block = await this.#ask<RpcBlock>('eth_getBlockByHash', [hash, true], number)
    if (!block) return undefined
    const [receipts, balances, witness] =
      number === 0
        ? []
        : await Promise.all([
            this.#ask<RpcReceipt[]>('eth_getBlockReceipts', [hash], number),
            this.#calls.listsChanges === false ? undefined : this.balances(hash, number),
            this.witness(hash, number),
          ])
    return { type: 'block', node: this.#calls.node, block, receipts, balances, witness }
  }

  /** Throws any other error. A node that is stopping refuses the calls that wait, and that says nothing of it. */
  #refusalIn(error: unknown): RpcAnswerError {
    if (!(error instanceof RpcAnswerError)) throw error
    if (this.#calls.isDown()) throw new NodeUnreachableError(`${this.node} has gone down`, { cause: error })
    return error
  }

  /** Null for an error too. */
  #find<Result>(method: string, ...params: unknown[]): Promise<Result | null> {
    return this.#calls.rpc(method, params).then(
      (result) => (result ?? null) as Result | null,
      (error) => this.#refusalIn(error) && null,
    )
  }

  async balances(blockHash: Hex, number: number): Promise<Record<Hex, Hex> | undefined> {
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
      const { code, message } = this.#refusalIn(error)
      if (code === METHOD_NOT_FOUND && !method.startsWith('eth_')) return undefined
      if (code === PRUNED_HISTORY && this.#calls.mayPrune && method === 'eth_getBlockByHash')
        throw new BlockPrunedError()
      if (code === PRUNED_HISTORY && this.#calls.mayPrune && method.startsWith('qbft_')) return undefined
      // reth has a method of its own for a hash.
      if (code === INVALID_PARAMS && method === WITNESS) return this.#ask(`${WITNESS}ByBlockHash`, params, number)
      reason = message
    }
    this.#calls.record({ type: 'unanswered', node: this.#calls.node, method, number, reason })
    return undefined
  }
}
