import { z } from 'zod'
import { type Hex, toQuantity } from '../../../base/hex.ts'
import type { ChainReader, HashedBlock } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import { type BlockNumberOrTag, resolveHeader, resolveNumber } from '../rpc/block-id.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../rpc/errors.ts'
import { address, blockNumberOrTag, hash, method } from '../rpc/params.ts'
import type { RpcMethods } from '../rpc/types.ts'
import { ascending } from './committee.ts'
import { tryDecodeExtraData } from './extra-data.ts'
import { knownHeader } from './known-header.ts'
import type { QbftService } from './types.ts'
import { ValidatorContractError } from './validator-contract.ts'

const METHOD_NOT_ENABLED = -32604
const PROPOSALS_MAX = 1000
const METRICS_BLOCKS_DEFAULT = 100
const METRICS_BLOCKS_MAX = 100_000
const METRICS_BLOCKS_PER_YIELD = 256

const isAddition = z.boolean()
const optionalBlock = blockNumberOrTag.optional()

interface Collaborators {
  host: Pick<Host, 'yield'>
  chain: ChainReader
  qbft: QbftService
}

export function qbftMethods({ host, chain, qbft }: Collaborators): RpcMethods {
  async function validatorsAfter(blockHash: Hex): Promise<Hex[]> {
    try {
      return await qbft.validators.after(blockHash)
    } catch (error) {
      throw error instanceof ValidatorContractError ? new RpcError(ERROR_CODE.refused, error.message) : error
    }
  }

  /** As in Besu: in header mode those who sealed the block, and in contract mode those who seal the next. */
  async function validatorsOf(block: Pick<HashedBlock, 'hash' | 'header'> | undefined): Promise<Hex[] | null> {
    if (!block) return null
    if (qbft.validators.modeAt(block.header.number) === 'contract') return validatorsAfter(block.hash)
    return ascending(tryDecodeExtraData(block.header.extraData)?.validators ?? [])
  }

  function proposals(): Map<Hex, boolean> {
    if (qbft.validators.modeAt(chain.head().header.number + 1) === 'contract')
      throw new RpcError(METHOD_NOT_ENABLED, 'Method not enabled')
    return qbft.proposals
  }

  async function signerMetrics(fromId: BlockNumberOrTag | undefined, toId: BlockNumberOrTag | undefined) {
    const head = chain.head().header.number
    const from = resolveNumber(chain, fromId ?? Math.max(0, head - METRICS_BLOCKS_DEFAULT))
    const to = Math.min(resolveNumber(chain, toId ?? head), head)
    if (from >= to) throw invalidParams(`there are no blocks from ${from} up to, and without, ${to}`)
    if (to - from > METRICS_BLOCKS_MAX)
      throw new RpcError(ERROR_CODE.limitExceeded, `the range is longer than ${METRICS_BLOCKS_MAX} blocks`)

    const proposed = new Map<Hex, { count: number; last: number }>()
    const last = resolveHeader(chain, to - 1)
    for (
      let header = last?.header;
      header;
      header = header.number > from ? knownHeader(chain, header.parentHash) : undefined
    ) {
      if (header.number % METRICS_BLOCKS_PER_YIELD === 0) await host.yield()
      const later = proposed.get(header.coinbase)
      proposed.set(header.coinbase, { count: (later?.count ?? 0) + 1, last: later?.last ?? header.number })
    }
    const validators = last ? await validatorsAfter(last.hash) : []
    return ascending([...proposed.keys(), ...validators]).map((signer) => ({
      address: signer,
      proposedBlockCount: toQuantity(proposed.get(signer)?.count ?? 0),
      lastProposedBlockNumber: toQuantity(proposed.get(signer)?.last ?? 0),
    }))
  }

  return {
    qbft_getValidatorsByBlockNumber: method([blockNumberOrTag], (id) =>
      id === 'pending' ? validatorsAfter(chain.head().hash) : validatorsOf(resolveHeader(chain, id)),
    ),
    qbft_getValidatorsByBlockHash: method([hash], (blockHash) => validatorsOf(resolveHeader(chain, { blockHash }))),
    qbft_proposeValidatorVote: method([address, isAddition], (subject, add) => {
      if (proposals().size >= PROPOSALS_MAX && !proposals().has(subject))
        throw new RpcError(ERROR_CODE.limitExceeded, `this node holds ${PROPOSALS_MAX} proposals: discard some first`)
      proposals().set(subject, add)
      return true
    }),
    qbft_discardValidatorVote: method([address], (subject) => {
      proposals().delete(subject)
      return true
    }),
    qbft_getPendingVotes: method([], () => Object.fromEntries(proposals())),
    qbft_getSignerMetrics: method([optionalBlock, optionalBlock], signerMetrics),
    qbft_getRequestTimeoutSeconds: method([], () => qbft.requestTimeoutSeconds),
    debug_qbftStatus: method([], () => qbft.status()),
  }
}
