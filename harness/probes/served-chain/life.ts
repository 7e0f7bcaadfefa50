import { z } from 'zod'
import type { Hex } from '../../../base/hex.ts'
import { schemaFlaw } from '../../../base/schema-flaw.ts'
import type { BlockId } from '../../history/entries.ts'
import { hex } from '../../history/rpc-forms.ts'
import { ServedBranch } from '../../history/served-branch.ts'
import type { Heads, ServedFact } from '../../history/served-facts.ts'
import type { Devnet } from '../../runner/devnet.ts'
import { NodeUnreachableError, RpcAnswerError } from '../../runner/errors.ts'
import { blockId } from './answers.ts'

/** The node answered with an error, which has a code, or in the wrong form. */
export class RefusalError extends Error {
  readonly method: string
  readonly code?: number

  constructor(method: string, message: string, code?: number) {
    super(message)
    this.method = method
    this.code = code
  }
}

function ignoreRefusal(error: unknown): undefined {
  if (error instanceof RefusalError) return undefined
  throw error
}

/** One life of one node. No call reaches a later life, whose filters and head have nothing to do with this one's. */
export class Life {
  readonly net: Devnet
  readonly node: string
  readonly #count: number
  #lastRefusal = ''

  constructor(net: Devnet, node: string) {
    this.net = net
    this.node = node
    this.#count = net.nodes.get(node).life
  }

  get isOver(): boolean {
    const { life, status } = this.net.nodes.get(this.node)
    return life !== this.#count || (status !== 'up' && status !== 'paused') || this.net.closing.aborted
  }

  /** Throws `RefusalError` or `NodeUnreachableError`. */
  async ask<Result>(form: z.ZodType<Result>, method: string, ...params: unknown[]): Promise<Result> {
    if (this.isOver) throw new NodeUnreachableError(`${this.node} has gone down`)
    const answer = await this.net.rpc(this.node, method, params).catch((error) => {
      if (!(error instanceof RpcAnswerError)) throw error
      // A node that is stopping refuses every call, and that says nothing of it.
      throw this.isOver ? new NodeUnreachableError(error.message) : new RefusalError(method, error.message, error.code)
    })
    const { data, error } = form.safeParse(answer ?? null)
    if (!error) return data
    throw new RefusalError(method, `its answer is malformed: ${schemaFlaw(error).slice(0, 198)}`)
  }

  head(): Promise<BlockId> {
    return this.ask(blockId, 'eth_getBlockByNumber', 'latest', false)
  }

  /** The block filter shows a head that left and came back, which two looks at it cannot. */
  async withHeads<Result>(work: (before: BlockId) => Promise<Result>): Promise<{ heads: Heads; result: Result }> {
    const filter = await this.ask(z.string(), 'eth_newBlockFilter').catch(ignoreRefusal)
    const before = await this.head()
    const result = await work(before)
    const between: Hex[] = filter ? await this.ask(z.array(hex), 'eth_getFilterChanges', filter) : []
    const after = await this.head()
    if (filter) await this.ask(z.unknown(), 'eth_uninstallFilter', filter).catch(ignoreRefusal)
    return { heads: { before, between, after }, result }
  }

  /** Whether what was read between these heads has to be read again. */
  async hasRaced(heads: Heads): Promise<boolean> {
    const { history, observer } = this.net
    if (!history.block(heads.after.hash) || !ServedBranch.during(history, heads)) await observer.look(this.node)
    return !ServedBranch.during(history, heads)
  }

  /** Undefined if the work came to nothing, because the node refused a call or gave no answer. */
  async attempt<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work()
    } catch (error) {
      if (error instanceof NodeUnreachableError) return undefined
      if (!(error instanceof RefusalError)) throw error
      const { method, message: reason } = error
      if (this.#lastRefusal !== method + reason)
        this.record({ type: 'served-refused', node: this.node, method, reason })
      this.#lastRefusal = method + reason
      return undefined
    }
  }

  record(fact: ServedFact): void {
    this.net.record(fact)
  }
}
