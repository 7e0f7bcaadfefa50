import { RLP } from '@ethereumjs/rlp'
import type {
  EngineCall,
  Envelope,
  ExecutionPayload,
  ForkChoiceState,
  PayloadAttributes,
  PayloadStatus,
} from './engine-api.ts'
import { FORKS, type Fork, type Genesis } from './genesis.ts'
import { fromHex, type Hex, toHex, toQuantity } from './hex.ts'

const BLOB_TYPE = '0x03'
const BLOB_HASHES_FIELD = 10

/** Newest first. */
const VERSIONS = [
  { from: 'amsterdam', newPayload: 5, forkChoice: 4, getPayload: 6 },
  { from: 'osaka', newPayload: 4, forkChoice: 3, getPayload: 5 },
  { from: 'prague', newPayload: 4, forkChoice: 3, getPayload: 4 },
  { from: 'cancun', newPayload: 3, forkChoice: 3, getPayload: 3 },
] as const
const SHANGHAI = { newPayload: 2, forkChoice: 2, getPayload: 2 } as const

interface Built {
  executionPayload: ExecutionPayload
  executionRequests?: Hex[]
}

export type EngineClient = ReturnType<typeof createEngineClient>

/** Picks each method's version and parameters by the timestamp. Answers are taken on trust. */
export function createEngineClient({ forks, header }: Genesis, call: EngineCall) {
  const isActive = (fork: Fork, timestamp: Hex) =>
    forks.some(
      (at) => FORKS.indexOf(at.fork) >= FORKS.indexOf(fork) && 'timestamp' in at && at.timestamp <= BigInt(timestamp),
    )
  const versionsAt = (timestamp: Hex) => VERSIONS.find(({ from }) => isActive(from, timestamp)) ?? SHANGHAI

  function attributesOfFork({ parentBeaconBlockRoot, slotNumber, ...common }: PayloadAttributes) {
    return {
      ...common,
      ...(isActive('cancun', common.timestamp) && { parentBeaconBlockRoot }),
      ...(isActive('amsterdam', common.timestamp) && { slotNumber, targetGasLimit: toQuantity(header.gasLimit) }),
    }
  }

  function envelopeOf(built: Built, { timestamp, parentBeaconBlockRoot }: PayloadAttributes): Envelope {
    const { executionPayload: payload, executionRequests: requests = [] } = built
    return {
      payload,
      ...(isActive('cancun', timestamp) && { blobHashes: blobHashesOf(payload.transactions), parentBeaconBlockRoot }),
      ...(isActive('prague', timestamp) && { requests }),
    }
  }

  return {
    async newPayload({ payload, blobHashes, parentBeaconBlockRoot, requests }: Envelope): Promise<PayloadStatus> {
      const params = [payload, blobHashes, parentBeaconBlockRoot, requests].filter((param) => param !== undefined)
      return (await call(`engine_newPayloadV${versionsAt(payload.timestamp).newPayload}`, params)) as PayloadStatus
    },

    /** `next` is the attributes of a block to build, or else the head's timestamp. */
    async forkChoiceUpdated(state: ForkChoiceState, next: PayloadAttributes | { timestamp: Hex }) {
      const params = [state, 'prevRandao' in next ? attributesOfFork(next) : null]
      const answer = await call(`engine_forkchoiceUpdatedV${versionsAt(next.timestamp).forkChoice}`, params)
      return answer as { payloadStatus: PayloadStatus; payloadId: Hex | null }
    },

    async getPayload(id: Hex, attributes: PayloadAttributes): Promise<Envelope> {
      const built = await call(`engine_getPayloadV${versionsAt(attributes.timestamp).getPayload}`, [id])
      return envelopeOf(built as Built, attributes)
    },

    /** Of exactly these transactions, or with null of the pool's. It leaves the head where it is. */
    async buildBlock(parentHash: Hex, attributes: PayloadAttributes, transactions: Hex[] | null): Promise<Envelope> {
      const built = await call('testing_buildBlockV1', [parentHash, attributesOfFork(attributes), transactions, '0x'])
      return envelopeOf(built as Built, attributes)
    },
  }
}

function blobHashesOf(transactions: readonly Hex[]): Hex[] {
  return transactions
    .filter((raw) => raw.startsWith(BLOB_TYPE))
    .flatMap((raw) => (RLP.decode(fromHex(raw).subarray(1))[BLOB_HASHES_FIELD] as Uint8Array[]).map(toHex))
}
