import { z } from 'zod'
import type { ForkChoiceState, PayloadStatus } from '../../../../base/engine-api.ts'
import { type Hex, ZERO_HASH } from '../../../../base/hex.ts'
import { ForkChoiceError } from '../../chain/errors.ts'
import type { Chain, Header } from '../../chain/types.ts'
import type { InTurn } from '../../one-at-a-time.ts'
import type { Backfill } from '../../p2p/backfill/backfill.ts'
import { method } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'
import { invalidAttributes, invalidForkChoice } from '../errors.ts'
import { blockAttributesOf } from '../payload.ts'
import type { PayloadBuilds } from '../payload-builds.ts'
import {
  type Attributes,
  attributesV1,
  attributesV2,
  attributesV3,
  attributesV4,
  forkChoiceState,
  hexOfLength,
} from '../structures.ts'
import type { Verdicts } from '../verdicts.ts'
import { requireVersion } from '../versions.ts'

/** They are read only after the update, which stands even if they are wrong. */
const unreadAttributes = z.unknown()
/** This node fetches whole blobs, so it has no use for the columns. */
const custodyColumns = hexOfLength(16).optional()

interface Parts {
  chain: Chain
  verdicts: Verdicts
  builds: PayloadBuilds
  backfill: Pick<Backfill, 'want'>
  inHeadTurn: InTurn
}

interface Answer {
  payloadStatus: PayloadStatus
  payloadId: Hex | null
}

export function forkChoiceMethods({ chain, verdicts, builds, backfill, inHeadTurn }: Parts): RpcMethods {
  function versioned(version: number, schema: z.ZodType<Attributes>) {
    return (state: ForkChoiceState, given: unknown): Promise<Answer> => {
      const read = (head: Header) => (given === undefined ? undefined : readAttributes(version, schema, given, head))
      return inHeadTurn(() => update(state, read))
    }
  }

  async function update(state: ForkChoiceState, read: (head: Header) => Attributes | undefined): Promise<Answer> {
    const { headBlockHash: hash } = state
    const payloadStatus = await verdicts.statusOf(hash)
    if (payloadStatus.status === 'SYNCING') backfill.want(verdicts.gapUnder(hash))
    const head = payloadStatus.status === 'VALID' && chain.header(hash)
    if (!head || isUnderFinalized(hash, head)) return { payloadStatus, payloadId: null }
    await follow(state)
    const attributes = read(head)
    return { payloadStatus, payloadId: attributes ? builds.start(hash, blockAttributesOf(attributes)) : null }
  }

  /** A consensus client that has lost its data names such heads while it catches up. */
  function isUnderFinalized(hash: Hex, { number }: Header): boolean {
    return number < (chain.finalized()?.header.number ?? 0) && chain.hashAt(number) === hash
  }

  async function follow({ headBlockHash: head, safeBlockHash, finalizedBlockHash }: ForkChoiceState): Promise<void> {
    const named = (hash: Hex) => (hash === ZERO_HASH ? undefined : hash)
    try {
      await chain.setForkChoice({ head, safe: named(safeBlockHash), finalized: named(finalizedBlockHash) })
    } catch (error) {
      throw error instanceof ForkChoiceError ? invalidForkChoice(error.message) : error
    }
  }

  function readAttributes(version: number, schema: z.ZodType<Attributes>, given: unknown, head: Header): Attributes {
    const { data, error } = schema.safeParse(given)
    if (!data) {
      const [issue] = error.issues
      throw invalidAttributes([z.core.toDotPath(issue?.path ?? []), issue?.message].filter(Boolean).join(': '))
    }
    const { timestamp } = data
    requireVersion(chain.spec, 'forkchoiceUpdated', version, { number: head.number + 1, timestamp })
    if (timestamp <= head.timestamp)
      throw invalidAttributes(`timestamp ${timestamp} is not after the head's ${head.timestamp}`)
    return data
  }

  return {
    engine_forkchoiceUpdatedV1: method([forkChoiceState, unreadAttributes], versioned(1, attributesV1)),
    engine_forkchoiceUpdatedV2: method([forkChoiceState, unreadAttributes], versioned(2, attributesV2)),
    engine_forkchoiceUpdatedV3: method([forkChoiceState, unreadAttributes], versioned(3, attributesV3)),
    engine_forkchoiceUpdatedV4: method([forkChoiceState, unreadAttributes, custodyColumns], versioned(4, attributesV4)),
  }
}
