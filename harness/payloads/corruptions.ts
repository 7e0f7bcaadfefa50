import type { Envelope, ExecutionPayload } from '../../base/engine-api.ts'
import type { Fork } from '../../base/genesis.ts'
import { fromHex, type Hex, toHex, toQuantity, toWord } from '../../base/hex.ts'
import { sha256 } from '../../base/sha256.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { hashFields, headerFromRpc } from '../verify/header-fields.ts'

/** A valid payload, with the header that it stands for. */
export interface Sample {
  envelope: Envelope
  header: RpcHeader
}

interface Corruption {
  /** The first fork that has the field. */
  since?: Fork
  /** `other` is a valid sibling with other transactions and withdrawals. */
  apply(sample: Sample, other: Sample): Envelope
}

const WITHDRAWAL_REQUEST: Hex = `0x01${'11'.repeat(76)}`

const plusOne = (value: Hex) => toQuantity(BigInt(value) + 1n)
const flipLastBit = (value: Hex) =>
  toHex(fromHex(value).map((byte, at, all) => (at === all.length - 1 ? byte ^ 1 : byte)))

/** The hash is made to fit, so that only the rule on the field itself can refuse the payload. */
function reseal({ envelope, header }: Sample, inHeader: Partial<RpcHeader>, inPayload: Partial<ExecutionPayload>) {
  const blockHash = hashFields(headerFromRpc({ ...header, ...inHeader }))
  return { ...envelope, payload: { ...envelope.payload, ...inPayload, blockHash } }
}

function field(name: keyof RpcHeader & keyof ExecutionPayload, change: (value: Hex) => Hex, since?: Fork): Corruption {
  return {
    since,
    apply(sample) {
      const changed = { [name]: change(sample.header[name] ?? '0x0') }
      return reseal(sample, changed, changed)
    },
  }
}

/** By the name of the field in the Engine API. */
export const CORRUPTIONS = {
  stateRoot: field('stateRoot', flipLastBit),
  receiptsRoot: field('receiptsRoot', flipLastBit),
  logsBloom: field('logsBloom', flipLastBit),
  gasUsed: field('gasUsed', plusOne),
  gasLimit: field('gasLimit', (limit) => toQuantity(2n * BigInt(limit))),
  baseFeePerGas: field('baseFeePerGas', plusOne),
  // The sample is dated one second after its parent.
  timestamp: field('timestamp', (timestamp) => toQuantity(BigInt(timestamp) - 1n)),
  extraData: field('extraData', () => `0x${'00'.repeat(33)}`),
  blobGasUsed: field('blobGasUsed', (gas) => toQuantity(BigInt(gas) + 2n ** 17n), 'cancun'),
  excessBlobGas: field('excessBlobGas', plusOne, 'cancun'),
  blockNumber: {
    apply(sample) {
      const number = plusOne(sample.header.number)
      return reseal(sample, { number }, { blockNumber: number })
    },
  },
  blockHash: {
    apply: ({ envelope, header }) => ({
      ...envelope,
      payload: { ...envelope.payload, blockHash: flipLastBit(header.hash) },
    }),
  },
  transactions: {
    apply: (sample, { header, envelope }) =>
      reseal(sample, { transactionsRoot: header.transactionsRoot }, { transactions: envelope.payload.transactions }),
  },
  withdrawals: {
    apply: (sample, { header, envelope }) =>
      reseal(sample, { withdrawalsRoot: header.withdrawalsRoot }, { withdrawals: envelope.payload.withdrawals }),
  },
  blobHashes: {
    since: 'cancun',
    apply: ({ envelope }) => ({ ...envelope, blobHashes: [toWord(1n << 248n)] }),
  },
  requests: {
    since: 'prague',
    apply: (sample) => ({
      ...reseal(sample, { requestsHash: toHex(sha256(sha256(fromHex(WITHDRAWAL_REQUEST)))) }, {}),
      requests: [WITHDRAWAL_REQUEST],
    }),
  },
} satisfies Record<string, Corruption>

export type CorruptField = keyof typeof CORRUPTIONS

export function corruptionOf(name: CorruptField): Corruption {
  return CORRUPTIONS[name]
}
