import { z } from 'zod'
import type { RootedPoint } from '../../../base/beacon.ts'
import type { EngineCall, Envelope, PayloadAttributes, PayloadStatus } from '../../../base/engine-api.ts'
import { createEngineClient, type EngineClient } from '../../../base/engine-client.ts'
import { messageOf } from '../../../base/errors.ts'
import type { Genesis } from '../../../base/genesis.ts'
import { type Hex, toQuantity } from '../../../base/hex.ts'
import { ERROR_CODE } from '../rpc/errors.ts'
import type { Block, State } from './core/types.ts'
import { EngineError } from './faults.ts'
import { envelope, hash } from './schemas.ts'
import type { Store } from './store.ts'

const payloadStatus = z.object({
  status: z.enum(['VALID', 'INVALID', 'SYNCING', 'ACCEPTED']),
  validationError: z.string().nullish(),
})
const forkChoiceAnswer = z.object({ payloadStatus, payloadId: z.custom<Hex>().nullish() })
const genesisHeader = z.object({ hash })

type Verdict = z.output<typeof payloadStatus>

/** What an execution client is told. */
export interface Heads {
  head: State
  safe: RootedPoint
  finalized: RootedPoint
}

const lacksAncestors = ({ status }: Pick<PayloadStatus, 'status'>) => status === 'SYNCING' || status === 'ACCEPTED'

const isRefusal = (error: unknown) =>
  error instanceof EngineError && error.code !== undefined && error.code !== ERROR_CODE.internal

async function ask<Answer>(schema: z.ZodType<Answer>, question: Promise<unknown>): Promise<Answer> {
  const answer = await question.catch((error) => {
    throw new EngineError(messageOf(error), typeof error?.code === 'number' ? error.code : undefined)
  })
  const { success, data, error } = schema.safeParse(answer)
  if (success) return data
  throw new EngineError(`the execution client's answer is malformed: ${z.prettifyError(error)}`)
}

export async function askGenesisHash(call: EngineCall): Promise<Hex> {
  return (await ask(genesisHeader, call('eth_getBlockByNumber', ['0x0', false]))).hash
}

/** The execution client, which is handed again whatever it has lost. Every method can throw `EngineError`. */
export class Execution {
  readonly #client: EngineClient
  readonly #store: Store

  constructor(genesis: Genesis, call: EngineCall, store: Store) {
    this.#client = createEngineClient(genesis, call)
    this.#store = store
  }

  /** `ACCEPTED` from a client that has all the ancestors means that it executes a side block only when it is chosen. */
  async execute({ parentRoot, envelope }: Block): Promise<Verdict> {
    let verdict = await this.#newPayload(envelope)
    if (!lacksAncestors(verdict)) return verdict
    await this.#handOver(parentRoot)
    verdict = await this.#newPayload(envelope)
    if (verdict.status === 'SYNCING') throw new EngineError('the execution client is syncing')
    return verdict
  }

  /** Answers `VALID` or `INVALID`. With attributes, the client begins to build on the head. */
  async choose({ head, safe, finalized }: Heads, attributes?: PayloadAttributes) {
    const state = { headBlockHash: head.point.hash, safeBlockHash: safe.hash, finalizedBlockHash: finalized.hash }
    const next = attributes ?? { timestamp: toQuantity(head.timestamp) }
    const update = () => ask(forkChoiceAnswer, this.#client.forkChoiceUpdated(state, next))
    let answer = await update()
    if (!lacksAncestors(answer.payloadStatus)) return answer
    await this.#handOver(head.point.root)
    answer = await update()
    if (lacksAncestors(answer.payloadStatus)) throw new EngineError('the execution client is syncing')
    return answer
  }

  takePayload(id: Hex, attributes: PayloadAttributes): Promise<Envelope> {
    return ask(envelope, this.#client.getPayload(id, attributes))
  }

  /** On any block, of the longest run of these transactions that the client takes, or with null of its pool's. */
  async buildOn(parent: RootedPoint, attributes: PayloadAttributes, transactions: Hex[] | null): Promise<Envelope> {
    if ((await this.#handOver(parent.root)) === 'INVALID') throw new EngineError('the client calls the parent invalid')
    const build = (list: Hex[] | null) => ask(envelope, this.#client.buildBlock(parent.hash, attributes, list))
    if (!transactions) return build(null)

    let best: Envelope | undefined
    let [fitting, refused] = [0, transactions.length + 1]
    for (let count = transactions.length; count > fitting; count = Math.floor((fitting + refused) / 2)) {
      try {
        best = await build(transactions.slice(0, count))
        fitting = count
      } catch (error) {
        if (!isRefusal(error)) throw error
        refused = count
      }
    }
    return best ?? build([])
  }

  /** Goes down to the first block that the client can place, and up again. Returns its word on the tip. */
  async #handOver(root: Hex): Promise<Verdict['status']> {
    const line = this.#store.lineTo(root)
    const offer = async (number: number) => {
      const block = line?.blockAt(number)
      if (!block) throw new EngineError('the execution client lacks a block that finality has ruled out')
      return (await this.#newPayload(block.message.envelope)).status
    }
    const tipNumber = line?.tipNumber ?? 1
    let status: Verdict['status'] = 'VALID'
    let number = tipNumber
    for (; number > 0; number--) {
      status = await offer(number)
      if (!lacksAncestors({ status })) break
    }
    while (++number <= tipNumber) status = await offer(number)
    return status
  }

  #newPayload(sent: Envelope): Promise<Verdict> {
    return ask(payloadStatus, this.#client.newPayload(sent))
  }
}
