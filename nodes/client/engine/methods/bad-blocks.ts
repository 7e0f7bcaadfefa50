import { toHex } from '../../../../base/hex.ts'
import { blockToRlp } from '../../chain/block.ts'
import { encodeRlp } from '../../chain/rlp.ts'
import { blockToJson } from '../../rpc/json/block.ts'
import { method } from '../../rpc/params.ts'
import type { RpcMethods } from '../../rpc/types.ts'
import type { Verdicts } from '../verdicts.ts'

export function badBlockMethods({ verdicts }: { verdicts: Verdicts }): RpcMethods {
  return {
    // Transactions by hash, since a bad block's need not have a sender.
    debug_getBadBlocks: method([], () =>
      verdicts.badBlocks().map((block) => ({
        hash: block.hash,
        block: blockToJson(block, false),
        rlp: toHex(encodeRlp(blockToRlp(block))),
      })),
    ),
  }
}
