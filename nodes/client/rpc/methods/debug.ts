import { type Hex, toHex } from '../../../../base/hex.ts'
import { blockToRlp } from '../../chain/block.ts'
import { encodeHeader } from '../../chain/header.ts'
import { encodeReceipt } from '../../chain/receipt.ts'
import { encodeRlp } from '../../chain/rlp.ts'
import type { ChainReader, HashedBlock } from '../../chain/types.ts'
import type { Host } from '../../host/host.ts'
import { sameAccount } from '../../state/derive.ts'
import { type BlockId, notFound, requireBlock, resolveHeader } from '../block-id.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../errors.ts'
import { stored, storedState, walkBack } from '../history.ts'
import { outcomesOf } from '../outcomes.ts'
import { blockHashId, blockId, blockNumberOrTag, method, orJsonNumber } from '../params.ts'
import type { RpcMethods } from '../types.ts'

const RANGE_ACCOUNTS_MAX = 100_000

// geth takes these heights as JSON numbers, unlike all others.
const height = orJsonNumber(blockNumberOrTag)
const optionalHeight = height.optional()
const optionalBlockHashId = blockHashId.optional()

export function debugMethods({ host, chain }: { host: Host; chain: ChainReader }): RpcMethods {
  const changedIn = (blockHash: Hex) => stored(chain, chain.changedAccounts(blockHash), 'state changes', blockHash)

  /** An account that changed and changed back is left out, as it is in a comparison of the two tries. */
  async function changedBetween(start: HashedBlock, end: HashedBlock): Promise<Hex[]> {
    const count = end.header.number - start.header.number
    if (count <= 0)
      throw invalidParams(`start block ${start.header.number} must be before end block ${end.header.number}`)
    const touched = new Set<Hex>()
    for await (const { hash, header } of walkBack({ host, chain }, end.hash, count)) {
      if (header.number === start.header.number + 1 && header.parentHash !== start.hash)
        throw invalidParams(`end block ${end.hash} does not descend from start block ${start.hash}`)
      for (const owner of changedIn(hash)) touched.add(owner)
      if (touched.size > RANGE_ACCOUNTS_MAX)
        throw new RpcError(ERROR_CODE.limitExceeded, `the range changes more than ${RANGE_ACCOUNTS_MAX} accounts`)
    }
    const before = storedState(chain, start.hash)
    const after = storedState(chain, end.hash)
    return [...touched].filter((owner) => !sameAccount(before.account(owner), after.account(owner))).sort()
  }

  function modifiedAccounts(startId: BlockId, endId: BlockId | undefined) {
    const start = requireBlock(chain, startId)
    if (endId !== undefined) return changedBetween(start, requireBlock(chain, endId))
    if (start.header.number === 0) throw new RpcError(ERROR_CODE.refused, 'block 0 has no parent to compare with')
    return changedIn(start.hash)
  }

  return {
    debug_getRawHeader: method([blockId], (id) =>
      toHex(encodeHeader((resolveHeader(chain, id) ?? notFound(id)).header)),
    ),
    debug_getRawBlock: method([blockId], (id) => toHex(encodeRlp(blockToRlp(requireBlock(chain, id))))),
    debug_getRawReceipts: method([blockId], (id) =>
      outcomesOf(chain, requireBlock(chain, id)).map(({ receipt }) => toHex(encodeReceipt(receipt))),
    ),
    debug_getModifiedAccountsByNumber: method([height, optionalHeight], modifiedAccounts),
    debug_getModifiedAccountsByHash: method([blockHashId, optionalBlockHashId], modifiedAccounts),
  }
}
