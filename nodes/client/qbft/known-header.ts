import { type Hex, shortHex } from '../../../base/hex.ts'
import { UnknownParentError } from '../chain/errors.ts'
import type { ChainReader, Header } from '../chain/types.ts'

export function knownHeader(chain: ChainReader, hash: Hex): Header {
  const header = chain.header(hash)
  if (!header) throw new UnknownParentError(`block ${shortHex(hash)} is unknown`)
  return header
}
