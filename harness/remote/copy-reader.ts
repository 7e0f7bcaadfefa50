import { setTimeout } from 'node:timers/promises'
import type { z } from 'zod'
import { toQuantity } from '../../base/hex.ts'
import type { Fact } from '../history/entries.ts'
import type { RpcBlock, RpcReceipt } from '../history/rpc-objects.ts'
import { NodeUnreachableError } from '../runner/errors.ts'
import { readExtraData } from '../verify/qbft-header.ts'
import { MalformedError, orMalformed } from '../verify/rlp-reader.ts'
import { type Answer, ask, FORMS } from './answers.ts'
import { accountFaults } from './checks/commitments.ts'
import { indexFaults } from './checks/indexes.ts'
import type { Endpoint, ReadMethod } from './endpoint.ts'
import type { NetworkFacts } from './survey.ts'

export type Copy = Extract<Fact, { type: 'copy' }>

/** An index can trail its node's head, and a balancer can answer from a node that trails. */
const SECOND_LOOKS_MS = [250, 1000, 3000]

/** Some clients answer with none while they lack them. */
const SOME_RECEIPTS = FORMS.receipts.min(1)

/** Reads all that one endpoint offers of a block. Every method throws if it gives no answer at all. */
export class CopyReader {
  readonly #endpoint: Endpoint
  readonly #network: NetworkFacts
  readonly #signal: AbortSignal
  /** The methods that it turns out not to have. */
  readonly #unoffered = new Set<ReadMethod>()
  /** Troubles that have outlasted every second look. They are no lag, and their next time need not be waited for. */
  readonly #lasting = new Set<string>()

  constructor(endpoint: Endpoint, network: NetworkFacts, signal: AbortSignal) {
    this.#endpoint = endpoint
    this.#network = network
    this.#signal = signal
  }

  header(at: number | 'latest' | 'finalized') {
    return ask(
      this.#endpoint,
      FORMS.header,
      'eth_getBlockByNumber',
      typeof at === 'number' ? toQuantity(at) : at,
      false,
    )
  }

  async hasBody(number: number): Promise<boolean> {
    return 'value' in (await ask(this.#endpoint, FORMS.anything, 'eth_getBlockByNumber', toQuantity(number), true))
  }

  /**
   * `moved`: the block left the chain while it was read, so that the parts may be of different blocks. A header that
   * cannot be read again counts as that.
   */
  async read(number: number): Promise<Answer<Copy> | 'moved'> {
    for (let look = 0; ; look++) {
      const answer = await ask(this.#endpoint, FORMS.block, 'eth_getBlockByNumber', toQuantity(number), true)
      if ('lack' in answer) {
        if (answer.lack !== 'pruned' && (await this.looksAgain(['block'], look))) continue
        return answer
      }
      const copy = await this.#withParts(number, answer.value)
      if ((await this.header(number)).value?.hash !== copy.block.hash) return 'moved'
      if (!(await this.looksAgain(troublesOf(copy), look))) return { value: copy }
    }
  }

  /** Whether troubles that have been seen `look` + 1 times deserve another look. If so, it has waited for that. */
  async looksAgain(troubles: string[], look: number): Promise<boolean> {
    const waitMs = SECOND_LOOKS_MS[look]
    if (waitMs === undefined) for (const trouble of troubles) this.#lasting.add(trouble)
    if (troubles.every((trouble) => this.#lasting.has(trouble))) return troubles.length > 0 && look === 0
    await setTimeout(waitMs, undefined, { signal: this.#signal })
    return true
  }

  async #withParts(number: number, block: RpcBlock): Promise<Copy> {
    const { consensus, rules } = this.#network
    const { hash, miner, transactions } = block
    const copy: Copy = { type: 'copy', node: this.#endpoint.name, number, block, refusals: [] }
    const part = <Value>(form: z.ZodType<Value>, method: ReadMethod, ...params: unknown[]) =>
      this.#part(copy, form, method, params)
    if (number === 0) return copy

    copy.receipts =
      transactions.length === 0
        ? []
        : ((await part(SOME_RECEIPTS, 'eth_getBlockReceipts', hash)) ?? (await this.#singleReceipts(copy)))
    const range = { fromBlock: toQuantity(number), toBlock: toQuantity(number) }
    if (copy.receipts)
      copy.logs = {
        byRange: await part(FORMS.logs, 'eth_getLogs', range),
        byHash: await part(FORMS.logs, 'eth_getLogs', { blockHash: hash }),
      }
    const last = transactions.at(-1)
    // A node is free to index only its newer transactions.
    if (last) copy.place = await this.#ifHeld(FORMS.place, 'eth_getTransactionByHash', last.hash)

    // Few nodes keep old states, and they say so in too many ways to tell that from a fault.
    const proof = await this.#ifHeld(FORMS.proof, 'eth_getProof', miner, [], toQuantity(number))
    const balance = proof && (await this.#ifHeld(FORMS.quantity, 'eth_getBalance', miner, toQuantity(number)))
    if (proof && balance) copy.account = { proof: proof.accountProof, balance }
    // By hash, since nothing in a witness says which block it is of.
    for (const method of rules ? (['debug_executionWitness', 'debug_executionWitnessByBlockHash'] as const) : [])
      copy.witness ??= await this.#ifHeld(FORMS.anything, method, hash)
    if (consensus !== 'qbft') return copy
    const extra = orMalformed(() => readExtraData(block.extraData))
    const isByContract = !(extra instanceof MalformedError) && extra.validators.length === 0
    const validators = await this.#ifHeld(
      FORMS.addresses,
      'qbft_getValidatorsByBlockHash',
      isByContract ? block.parentHash : hash,
    )
    return { ...copy, validators: isByContract ? { ofParent: validators } : { own: validators } }
  }

  async #singleReceipts(copy: Copy): Promise<RpcReceipt[] | undefined> {
    if (!this.#unoffered.has('eth_getBlockReceipts')) return undefined
    const receipts = []
    for (const { hash } of copy.block.transactions) {
      const receipt = await this.#part(copy, FORMS.receipt, 'eth_getTransactionReceipt', [hash])
      if (!receipt) return undefined
      receipts.push(receipt)
    }
    return receipts
  }

  /** What a node that has the block must have too, unless it says that it has pruned it. */
  async #part<Value>(
    copy: Copy,
    form: z.ZodType<Value>,
    method: ReadMethod,
    params: unknown[],
  ): Promise<Value | undefined> {
    const answer = await this.#ask(form, method, params)
    if ('lack' in answer && (answer.lack === 'absent' || answer.lack === 'refused'))
      copy.refusals.push({ method, reason: answer.reason })
    return answer.value
  }

  async #ifHeld<Value>(form: z.ZodType<Value>, method: ReadMethod, ...params: unknown[]): Promise<Value | undefined> {
    const answer = await this.#ask(form, method, params).catch(async (error) => {
      if (!(error instanceof NodeUnreachableError)) throw error
      // A gateway can block one method with a bare HTTP status. This throws if it is the endpoint that is gone.
      await this.header('latest')
      this.#unoffered.add(method)
    })
    return answer?.value
  }

  async #ask<Value>(form: z.ZodType<Value>, method: ReadMethod, params: unknown[]): Promise<Answer<Value>> {
    if (this.#unoffered.has(method)) return { lack: 'unoffered', reason: '' }
    const answer = await ask(this.#endpoint, form, method, ...params)
    if ('lack' in answer && answer.lack === 'unoffered') this.#unoffered.add(method)
    return answer
  }
}

function troublesOf(copy: Copy): string[] {
  return [
    ...copy.refusals.map(({ method }) => method),
    ...(indexFaults(copy).length > 0 ? ['index'] : []),
    ...(copy.account && accountFaults(copy.block, copy.account).length > 0 ? ['state'] : []),
  ]
}
