import { z } from 'zod'
import { type Hex, toHex } from '../../../../base/hex.ts'
import { bodyRoots } from '../../chain/block.ts'
import { DecodeError, InvalidBlockError, InvalidTransactionError } from '../../chain/errors.ts'
import type { BlockAttributes, BuiltBlock, Chain, Header, Transaction } from '../../chain/types.ts'
import type { InTurn } from '../../one-at-a-time.ts'
import type { Pool } from '../../pool/types.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../../rpc/errors.ts'
import { bytes, hash, method } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'
import { type BuiltPayload, builtPayloadOf, builtPayloadToJson } from '../built-payload.ts'
import { blockAttributesOf, decodeTransactions } from '../payload.ts'
import { offerOfPool } from '../pool-offer.ts'
import { EXTRA_DATA_BYTES_MAX } from '../rules.ts'
import { type Attributes, attributesOfAnyFork } from '../structures.ts'
import type { Verdicts } from '../verdicts.ts'

const transactionList = z.array(bytes).optional()
const extraData = bytes
  .refine(({ length }) => length <= EXTRA_DATA_BYTES_MAX, `expected at most ${EXTRA_DATA_BYTES_MAX} bytes`)
  .transform(toHex)
  .optional()

const FORK_OF_ATTRIBUTE = [
  ['parentBeaconBlockRoot', 'cancun'],
  ['slotNumber', 'amsterdam'],
] as const

interface Parts {
  chain: Chain
  pool: Pool
  verdicts: Verdicts
  inHeadTurn: InTurn
}

export function testingMethods({ chain, pool, verdicts, inHeadTurn }: Parts): RpcMethods {
  const { spec } = chain

  function checkAttributes(attributes: Attributes, parent: Header, place: number): void {
    const { timestamp } = attributes
    if (timestamp <= parent.timestamp)
      throw invalidParams(
        `invalid argument ${place}: timestamp ${timestamp} is not after the parent's ${parent.timestamp}`,
      )
    const position = { number: parent.number + 1, timestamp }
    for (const [field, fork] of FORK_OF_ATTRIBUTE) {
      const isNeeded = spec.isActive(fork, position)
      if (isNeeded !== (attributes[field] !== undefined))
        throw invalidParams(
          `invalid argument ${place}: ${spec.forkAt(position)} ${isNeeded ? 'needs' : 'has no'} ${field}`,
        )
    }
  }

  async function buildFromPool(parentHash: Hex, attributes: BlockAttributes): Promise<BuiltPayload> {
    const offer = offerOfPool(pool, parentHash)
    return builtPayloadOf(await chain.build(parentHash, attributes, offer), offer.sidecarOf)
  }

  async function buildOfList(parentHash: Hex, attributes: BlockAttributes, list: Transaction[]): Promise<BuiltPayload> {
    const rest = list.values()
    const built = await chain.build(parentHash, attributes, { next: () => rest.next().value, skipSender() {} })
    const leftOut = list.findIndex((tx, index) => built.transactions[index] !== tx)
    if (leftOut < 0) return builtPayloadOf(built, pool.sidecarOf)
    throw new RpcError(ERROR_CODE.refused, await whyLeftOut(built, list.slice(0, leftOut + 1)))
  }

  /** The builder passes over a transaction in silence, where validating a block that ends with it gives the reason. */
  async function whyLeftOut({ header, withdrawals }: BuiltBlock, transactions: Transaction[]): Promise<string> {
    const body = { transactions, ommers: [], withdrawals }
    try {
      await chain.validate({ header: { ...header, ...bodyRoots(body) }, ...body }, 'sealed')
    } catch (error) {
      if (!(error instanceof InvalidBlockError)) throw error
      if (error.cause instanceof InvalidTransactionError) return error.message
    }
    return `transaction ${transactions.length - 1} would make the block larger than this node builds them`
  }

  /** `place` is that of the attributes among the call's parameters. */
  async function build(parentHash: Hex, place: number, given: Attributes, encoded?: Uint8Array[], extra?: Hex) {
    const parent = chain.header(parentHash)
    if (!parent) throw new RpcError(ERROR_CODE.notFound, `block ${parentHash} not found`)
    checkAttributes(given, parent, place)
    const attributes = blockAttributesOf(given, extra)
    try {
      return encoded
        ? await buildOfList(parentHash, attributes, decodeTransactions(encoded))
        : await buildFromPool(parentHash, attributes)
    } catch (error) {
      if (error instanceof DecodeError) throw invalidParams(`invalid argument ${place + 1}: ${error.message}`)
      throw error instanceof InvalidBlockError ? new RpcError(ERROR_CODE.refused, error.message) : error
    }
  }

  return {
    testing_buildBlockV1: method([hash, attributesOfAnyFork, transactionList, extraData], async (parentHash, ...rest) =>
      builtPayloadToJson(spec, await build(parentHash, 1, ...rest)),
    ),

    testing_commitBlockV1: method([attributesOfAnyFork, transactionList, extraData], (...params) =>
      inHeadTurn(async () => {
        const { block } = await build(chain.head().hash, 0, ...params)
        const { status, validationError } = await verdicts.offer(block)
        if (status !== 'VALID') throw new RpcError(ERROR_CODE.refused, validationError ?? `the block is ${status}`)
        await chain.setForkChoice({ head: block.hash, safe: chain.safe()?.hash, finalized: chain.finalized()?.hash })
        return block.hash
      }),
    ),
  }
}
