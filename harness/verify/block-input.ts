import { z } from 'zod'
import type { Genesis } from '../../base/genesis.ts'
import { type Hex, isHexData, lowerHex, toQuantity } from '../../base/hex.ts'
import { EMPTY_LIST_HASH } from '../../base/keccak.ts'
import { blockFromRlp } from './block-rlp.ts'
import type { FullBlock } from './fees.ts'
import { commonOf, forkOf } from './fork-rules.ts'
import { headerFromRpc, headerToRpc } from './header-fields.ts'
import { isObject, unwrap } from './json-envelope.ts'
import { missingField } from './missing-field.ts'
import { isAsStated, withHashAndSender } from './rebuild-transaction.ts'
import { MalformedError, readEncoded } from './rlp-reader.ts'
import { blockHashOf } from './witness-input.ts'

const ACCEPTED = ['a block is the result of eth_getBlockByNumber with full transactions, or of debug_getRawBlock']

const hex = (form: string, isValid: (value: unknown) => boolean) =>
  z.custom<Hex>(isValid, { error: ({ input }) => (input === undefined ? 'is missing' : `is not ${form}`) })
const bytes = (length?: number) =>
  hex(`${length ?? 'whole'} bytes of 0x-prefixed hex`, (value) => isHexData(value, length)).transform(lowerHex)
const quantity = hex(
  'a hex quantity such as "0x1a"',
  (value) => typeof value === 'string' && /^0x[0-9a-fA-F]{1,64}$/.test(value),
).transform((value) => toQuantity(BigInt(value)))
const listOf = <Item extends z.ZodType>(item: Item) =>
  z.array(item, { error: ({ input }) => (input === undefined ? 'is missing' : 'is not a list') })
const objectOf = <Shape extends z.ZodRawShape>(shape: Shape) => z.object(shape, { error: 'is not an object' })
/** Some clients write null for a field that does not apply. */
const maybe = <Value extends z.ZodType>(value: Value) => value.nullish().transform((given) => given ?? undefined)

const TRANSACTION = objectOf({
  hash: maybe(bytes(32)),
  from: maybe(bytes(20)),
  type: maybe(quantity),
  to: bytes(20).nullish(),
  nonce: quantity,
  gas: quantity,
  value: quantity,
  input: bytes(),
  chainId: maybe(quantity),
  gasPrice: maybe(quantity),
  maxFeePerGas: maybe(quantity),
  maxPriorityFeePerGas: maybe(quantity),
  maxFeePerBlobGas: maybe(quantity),
  accessList: maybe(listOf(objectOf({ address: bytes(20), storageKeys: listOf(bytes(32)) }))),
  blobVersionedHashes: maybe(listOf(bytes(32))),
  authorizationList: maybe(
    listOf(
      objectOf({ chainId: quantity, address: bytes(20), nonce: quantity, yParity: quantity, r: quantity, s: quantity }),
    ),
  ),
  v: maybe(quantity),
  yParity: maybe(quantity),
  r: quantity,
  s: quantity,
})

const BODY = z.object({
  hash: maybe(bytes(32)),
  transactions: listOf(TRANSACTION),
  withdrawals: maybe(
    listOf(objectOf({ index: quantity, validatorIndex: quantity, address: bytes(20), amount: quantity })),
  ),
})

interface BlockInput {
  block: FullBlock
  statedHash?: Hex
  /** Names a field that a transaction lacks. Its default was taken, which only a block that passes shows to be right. */
  lack?: string
}

/**
 * RPC JSON, or RLP as bytes or hex; bare or in its envelope. The block has the hash that its fields give, whatever
 * `statedHash` is. Throws MalformedError.
 */
export function readBlock(input: unknown, genesis: Genesis): BlockInput {
  const content = unwrap(input)
  const isRlp = typeof content === 'string' || content instanceof Uint8Array
  const { json, ommers } = isRlp ? blockFromRlp(readEncoded(content, 'the block')) : { json: content, ommers: [] }
  if (!isObject(json) || !('parentHash' in json)) throw new MalformedError('this is not a block', { details: ACCEPTED })
  if (Array.isArray(json.transactions) && typeof json.transactions[0] === 'string')
    throw new MalformedError('the block has only the hashes of its transactions', { details: ACCEPTED })

  const fields = headerFromRpc(json)
  const header = headerToRpc(fields, blockHashOf(fields, genesis))
  const common = commonOf(genesis, forkOf(genesis, header))
  const isMined = !genesis.qbft && !common.isActivatedEIP(3675)
  if (isMined && ommers.length === 0 && header.sha3Uncles !== EMPTY_LIST_HASH)
    throw new MalformedError('the block has ommers, and JSON lacks the headers that decide their rewards', {
      details: ['give the block as RLP, from debug_getRawBlock'],
    })

  const { data, error } = BODY.safeParse(json)
  if (error) throw new MalformedError(error.issues.map(describeIssue)[0] ?? 'the block is malformed')
  let lack: string | undefined
  const transactions = data.transactions.map((given, index) => {
    const fields = { ...given, type: given.type ?? '0x0', to: given.to ?? null }
    const missing = missingField(given)
    if (missing && !isAsStated(fields, common)) lack ??= `transactions[${index}].${missing} is missing`
    return withHashAndSender(fields, common)
  })
  const uncles = ommers.map(({ hash }) => hash)
  const block = { ...header, transactions, withdrawals: data.withdrawals, uncles, ommers }
  return { block, statedHash: data.hash, lack }
}

const describeIssue = ({ path, message }: z.core.$ZodIssue) => `${z.core.toDotPath(path)} ${message}`
