import type { Hex } from '../../../base/hex.ts'
import { hashHeader } from '../chain/header.ts'
import type { Block, Header } from '../chain/types.ts'
import { decodeExtraData, encodeExtraData, tryDecodeExtraData } from './extra-data.ts'

/** "ctical byzantine fault tolerance": the mixHash of every QBFT block. */
export const QBFT_MIX_HASH: Hex = '0x63746963616c2062797a616e74696e65206661756c7420746f6c6572616e6365'

const digests = new WeakMap<Header, { round: number; digest: Hex }>()

/** Leaves out the round and the seals, in which honest nodes' copies of one block may differ. */
export function blockHashOf(header: Header): Hex {
  return header.number === 0 ? hashHeader(header) : digestOf(header, 0)
}

/**
 * The hash without the seals. With the header's own round it is what votes name and what seals sign.
 * A header whose extraData is not QBFT's is hashed as it is, so that it has a name under which to be refused.
 */
export function digestOf(header: Header, round?: number): Hex {
  const extra = tryDecodeExtraData(header.extraData)
  if (!extra) return hashHeader(header)
  const signedRound = round ?? extra.round
  const known = digests.get(header)
  if (known?.round === signedRound) return known.digest
  const digest = hashHeader({ ...header, extraData: encodeExtraData({ ...extra, round: signedRound, seals: [] }) })
  digests.set(header, { round: signedRound, digest })
  return digest
}

/** The same block, as it is proposed in `round`, or as it is committed there with `seals`. */
export function inRound(
  { header, transactions, ommers, withdrawals }: Block,
  round: number,
  seals: Uint8Array[] = [],
): Block {
  const extraData = encodeExtraData({ ...decodeExtraData(header.extraData), round, seals })
  return { header: { ...header, extraData }, transactions, ommers, ...(withdrawals && { withdrawals }) }
}
