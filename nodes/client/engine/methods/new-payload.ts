import type { PayloadStatus } from '../../../../base/engine-api.ts'
import { DecodeError } from '../../chain/errors.ts'
import type { Block, ChainReader } from '../../chain/types.ts'
import type { Backfill } from '../../p2p/backfill/backfill.ts'
import { invalidParams } from '../../rpc/errors.ts'
import { hash, method } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'
import { blockOfPayload, type OfferedPayload } from '../payload.ts'
import { invalid } from '../status.ts'
import { hashList, payloadV1, payloadV1OrV2, payloadV3, payloadV4, requestList } from '../structures.ts'
import type { Verdicts } from '../verdicts.ts'
import { requireVersion } from '../versions.ts'

interface Parts {
  chain: ChainReader
  verdicts: Verdicts
  backfill: Pick<Backfill, 'want'>
}

export function newPayloadMethods({ chain, verdicts, backfill }: Parts): RpcMethods {
  const { spec } = chain

  function checkVersion(version: number, { payload }: OfferedPayload): void {
    const position = { number: Number(payload.blockNumber), timestamp: payload.timestamp }
    requireVersion(spec, 'newPayload', version, position)
    const needsWithdrawals = spec.isActive('shanghai', position)
    if (needsWithdrawals !== (payload.withdrawals !== undefined))
      throw invalidParams(
        `invalid argument 0: a ${spec.forkAt(position)} payload must ${needsWithdrawals ? 'have' : 'not have'} withdrawals`,
      )
  }

  /** What fails here is a flaw of the call. The block of that hash can be valid, so nothing is remembered. */
  async function newPayload(version: number, offered: OfferedPayload) {
    checkVersion(version, offered)
    let block: Block
    try {
      block = blockOfPayload(offered)
    } catch (error) {
      if (error instanceof DecodeError) return invalid(error.message)
      throw error
    }
    const { blockHash } = offered.payload
    const actualHash = chain.hashOf(block.header)
    if (actualHash !== blockHash) {
      const refusal = invalid(`blockHash is ${blockHash}, but the parameters give ${actualHash}`)
      return version === 1 ? { ...refusal, status: 'INVALID_BLOCK_HASH' } : refusal
    }
    const refusal = refuseBlobHashes(block, offered)
    if (refusal) return refusal

    const status = await verdicts.offer({ ...block, hash: blockHash })
    if (status.status === 'SYNCING') backfill.want(verdicts.gapUnder(block.header.parentHash))
    return status
  }

  return {
    engine_newPayloadV1: method([payloadV1], (payload) => newPayload(1, { payload })),
    engine_newPayloadV2: method([payloadV1OrV2], (payload) => newPayload(2, { payload })),
    engine_newPayloadV3: method([payloadV3, hashList, hash], (payload, blobHashes, parentBeaconBlockRoot) =>
      newPayload(3, { payload, blobHashes, parentBeaconBlockRoot }),
    ),
    engine_newPayloadV4: method([payloadV3, hashList, hash, requestList], (payload, blobHashes, root, requests) =>
      newPayload(4, { payload, blobHashes, parentBeaconBlockRoot: root, requests }),
    ),
    engine_newPayloadV5: method([payloadV4, hashList, hash, requestList], (payload, blobHashes, root, requests) =>
      newPayload(5, { payload, blobHashes, parentBeaconBlockRoot: root, requests }),
    ),
  }
}

function refuseBlobHashes(block: Block, { blobHashes: expected }: OfferedPayload): PayloadStatus | undefined {
  if (!expected) return undefined
  const actual = block.transactions.flatMap(({ blobHashes }) => blobHashes)
  if (actual.length !== expected.length)
    return invalid(`${expected.length} blob hashes are expected, but the transactions have ${actual.length}`)
  const at = actual.findIndex((each, index) => each !== expected[index])
  return at < 0 ? undefined : invalid(`blob hash ${at} is ${actual[at]}, but ${expected[at]} is expected`)
}
