import { type Hex, toHex } from '../../../../base/hex.ts'
import { DecodeError, InvalidTransactionError } from '../../chain/errors.ts'
import type { ChainReader } from '../../chain/types.ts'
import type { Pool } from '../../pool/types.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../errors.ts'
import { placeOf } from '../history.ts'
import { receiptToJson } from '../json/receipt.ts'
import { transactionToJson } from '../json/transaction.ts'
import { outcomeAt } from '../outcomes.ts'
import { bytes, hash, method } from '../params.ts'
import type { RpcMethods } from '../types.ts'

export function transactionMethods({ chain, pool }: { chain: ChainReader; pool: Pool }): RpcMethods {
  function find(transactionHash: Hex) {
    const place = placeOf(chain, transactionHash)
    const transaction = place ? place.block.transactions[place.index] : pool.get(transactionHash)?.transaction
    return transaction && { transaction, place }
  }

  return {
    eth_sendRawTransaction: method([bytes], (encoded) => {
      try {
        return pool.add(encoded).transaction.hash
      } catch (error) {
        if (error instanceof DecodeError) throw invalidParams(`invalid argument 0: ${error.message}`)
        if (error instanceof InvalidTransactionError) throw new RpcError(ERROR_CODE.refused, error.message)
        throw error
      }
    }),

    eth_getTransactionByHash: method([hash], (transactionHash) => {
      const found = find(transactionHash)
      return found ? transactionToJson(found.transaction, found.place) : null
    }),

    eth_getTransactionReceipt: method([hash], (transactionHash) => {
      const place = placeOf(chain, transactionHash)
      return place ? receiptToJson(outcomeAt(chain, place.block, place.index), chain.spec) : null
    }),

    debug_getRawTransaction: method([hash], (transactionHash) => {
      const found = find(transactionHash)
      if (!found) throw new RpcError(ERROR_CODE.notFound, `transaction ${transactionHash} not found`)
      return toHex(found.transaction.raw)
    }),
  }
}
